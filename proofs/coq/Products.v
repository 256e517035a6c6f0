(* P1 and P2: sums of products in any order, and upper bounds. *)

From Ivreg Require Export Rounding.

Lemma total_app l m : total (l ++ m) = total l + total m.
Proof. induction l; simpl; lra. Qed.

Lemma total_permuted l m : Permutation l m -> total l = total m.
Proof. induction 1; simpl; lra. Qed.

Lemma total_abs l : abs (total l) <= total (map abs l).
Proof. induction l; simpl; [rewrite Rabs_R0; lra | now apply abs_plus]. Qed.

Lemma total_seq n f : total (map f (seq 0 n)) = sum n f.
Proof. induction n; auto. rewrite seq_S, map_app, total_app, IHn; simpl; lra. Qed.

Lemma total_nonneg l : Forall (Rle 0) l -> total (map abs l) = total l.
Proof. induction 1; simpl; auto. rewrite Rabs_pos_eq; lra. Qed.

Lemma evaluates_double k l s : evaluates k l s -> double s.
Proof. induction 1; auto. Qed.

Lemma evaluates_nonneg k l s : evaluates k l s -> Forall (Rle 0) l -> 0 <= s.
Proof.
  induction 1; intros F; try (now inversion F; auto).
  - apply Forall_app in F as []; auto.
  - apply IHevaluates. now rewrite H.
Qed.

Lemma evaluates_deeper k l s : evaluates k l s -> forall j, (k <= j)%nat -> evaluates j l s.
Proof.
  induction 1; intros j L; [constructor; auto .. | | | | eapply reordered; eauto];
    (destruct j; [lia |]); constructor; auto with arith.
Qed.

Lemma evaluates_nothing k l s : evaluates k l s -> l = [] -> s = 0.
Proof.
  induction 1; intros E; try easy.
  - apply app_eq_nil in E as []. rewrite IHevaluates1, IHevaluates2, Rplus_0_r by auto. now apply fl_exact.
  - subst; apply IHevaluates, Permutation_nil; now symmetry.
Qed.

(* Adding zero rounds nothing, so n terms never need a depth above n. *)
Lemma evaluates_length k l s : evaluates k l s -> evaluates (length l) l s.
Proof.
  induction 1; try now constructor.
  - destruct l as [| a l]; [| destruct m as [| b m]].
    + rewrite (evaluates_nothing _ _ _ H), Rplus_0_l, fl_exact; eauto using evaluates_double.
    + rewrite (evaluates_nothing _ _ _ H0), Rplus_0_r, fl_exact, app_nil_r; eauto using evaluates_double.
    + rewrite app_length; cbn [length Nat.add]. apply added; eapply evaluates_deeper; eauto; simpl; lia.
  - rewrite <- (Permutation_length H); eapply reordered; eauto.
Qed.

Lemma power_ge_1 k : 1 <= (1 + u) ^ k.
Proof. apply pow_R1_Rle; pose proof u_small; lra. Qed.

Lemma one_more_rounding s exact size g c r extra :
  abs exact <= size -> abs (s - exact) <= (g - 1) * size + g * c -> abs (r - s) <= u * abs s + extra ->
  abs (r - exact) <= ((1 + u) * g - 1) * size + (1 + u) * g * c + extra.
Proof.
  intros A B C. pose proof (abs_plus _ _ _ _ B A) as D. pose proof (abs_plus _ _ _ _ C B) as E.
  replace (s - exact + exact) with s in D by ring. replace (r - s + (s - exact)) with (r - exact) in E by ring.
  apply (Rmult_le_compat_l u) in D; auto; lra.
Qed.

Lemma evaluates_error k l s : evaluates k l s ->
  abs (s - total l) <= ((1 + u) ^ k - 1) * total (map abs l) + (1 + u) ^ k * (real (length l) * (η / 2)).
Proof.
  pose proof η_small as [Hη _].
  induction 1; pose proof (power_ge_1 k) as G; pose proof (power_ge_1 (S k)) as G'.
  - unfold real; simpl; rewrite Rminus_0_r, Rabs_R0; lra.
  - unfold real; simpl. replace (t - _) with 0 by ring. rewrite Rabs_R0. pose proof (Rabs_pos t); nra.
  - unfold real; simpl in *; rewrite !Rplus_0_r. pose proof (fl_error t). pose proof (Rabs_pos t). pose proof u_small.
    assert (u <= (1 + u) * (1 + u) ^ k - 1) by nra. nra.
  - eapply Rle_trans;
      [eapply (one_more_rounding (s + t) _ _ ((1 + u) ^ k) (real (length (l ++ m)) * (η / 2)) _ 0) |].
    + apply total_abs.
    + unfold real in *. rewrite map_app, !total_app, app_length, Nat2Z.inj_add, plus_IZR.
      replace (s + t - _) with (s - total l + (t - total m)) by ring.
      pose proof (abs_plus _ _ _ _ IHevaluates1 IHevaluates2); lra.
    + rewrite Rplus_0_r; apply sum_error; eapply evaluates_double; eauto.
    + simpl; lra.
  - eapply Rle_trans; [eapply (one_more_rounding (t + s) _ _ ((1 + u) ^ k) (real (length l) * (η / 2))) |].
    + apply total_abs.
    + simpl. replace (t + s - _) with (s - total l) by ring. pose proof (Rabs_pos t); nra.
    + apply fl_error.
    + cbn [length]; rewrite real_S; simpl in *; nra.
  - now rewrite <- (Permutation_length H), <- (total_permuted _ _ H), <- (total_permuted _ _ (Permutation_map abs H)).
Qed.

Lemma power_bound k : (1 + u) ^ k * (1 - real k * u) <= 1.
Proof.
  induction k; [unfold real; simpl; lra |]. rewrite real_S; simpl. pose proof (power_ge_1 k).
  pose proof (real_nonneg k).
  assert (0 <= (1 + u) ^ k * ((real k + 1) * (u * u))) by (repeat apply Rmult_le_pos; auto; lra). lra.
Qed.

Lemma allowed_range k : allowed k -> 0 <= real k * u <= / 4.
Proof. unfold allowed; split; [auto | lra]. Qed.

Lemma allowed_small k : Nat.leb k 1000 = true -> allowed k.
Proof. intros H%Nat.leb_le%real_le. change (real 1000) with 1000 in H. unfold allowed; rewrite u_value; lra. Qed.

Theorem P1_any_order_holds : P1_any_order.
Proof.
  intros k l s E A%allowed_range. eapply Rle_trans; [apply (evaluates_error _ _ _ E) |].
  pose proof (power_bound k). pose proof (power_ge_1 k). apply Rplus_le_compat.
  - apply Rmult_le_compat_r; [eapply abs_nonneg, total_abs |].
    apply Rmult_le_reg_r with (1 - real k * u); [lra |]. unfold Rdiv; rewrite Rmult_assoc, Rinv_l; lra.
  - assert ((1 + u) ^ k <= 2) by nra. assert (0 <= real (length l) * η) by auto. nra.
Qed.

Lemma exact_gamma_spec k : allowed k -> 0 <= exact_gamma k /\ exact_gamma k * (1 - 2 * (real k * u)) = real k * u.
Proof.
  intros A%allowed_range.
  assert (exact_gamma k * (1 - 2 * (real k * u)) = real k * u) by (unfold exact_gamma; field; lra).
  split; nra.
Qed.

Lemma gamma_nonneg k : allowed k -> 0 <= gamma k.
Proof. intros A; eapply Rle_trans; [apply (exact_gamma_spec k A) | apply up_ge]. Qed.

Lemma gamma_error k l s : evaluates k l s -> allowed k ->
  abs (s - total l) <= gamma k * total (map abs l) + real (length l) * η.
Proof.
  intros E A. eapply Rle_trans; [apply (P1_any_order_holds _ _ _ E A) |].
  apply Rplus_le_compat_r, Rmult_le_compat_r; [eapply abs_nonneg, total_abs |].
  eapply Rle_trans; [| apply up_ge]. apply allowed_range in A.
  apply Rmult_le_compat_l; [lra | apply Rinv_le_contravar; lra].
Qed.

Lemma dot_evaluates n x y s : computed_dot n x y s -> evaluates n (map (fun i => x i * y i) (seq 0 n)) s.
Proof. intros [k E%evaluates_length]. now rewrite map_length, seq_length in E. Qed.

Theorem P1_dot_products_holds : P1_dot_products.
Proof.
  intros n x y s E%dot_evaluates A. apply gamma_error in E; auto.
  rewrite map_map, !total_seq, map_length, seq_length in E.
  now rewrite (sum_ext n (fun i => abs _) _ (fun i _ => Rabs_mult (x i) (y i))) in E.
Qed.

Lemma double_underflow n : real n <= 4503599627370496 -> double (real n * η).
Proof. intros H%le_IZR; apply double_scaled; lia. Qed.

Lemma allowed_count n : allowed n -> real n + 1 <= 4503599627370496.
Proof. unfold allowed; rewrite u_value; lra. Qed.

Lemma underflow_exact n : allowed n -> real n ⊗ η = real n * η.
Proof. intros A%allowed_count; apply fl_exact, double_underflow; lra. Qed.

Lemma upper_grows s k n : double s -> 0 <= s -> allowed k -> allowed n ->
  (s + real n * η) * (1 + exact_gamma k) <= upper s k n.
Proof.
  intros Ds Hs [G _]%exact_gamma_spec N%allowed_count. unfold upper. pose proof η_small; pose proof u_small.
  rewrite <- real_S in N. apply double_underflow in N. rewrite (fl_exact _ N).
  pose proof (sum_error _ _ Ds N) as E. set (x := s + real (S n) * η) in *.
  assert (0 <= x) by (unfold x; auto). assert (0 <= fl x) by auto.
  rewrite (Rabs_pos_eq x) in E by auto. apply Rabs_le_inv in E.
  set (f := (1 + exact_gamma k) / (1 - u) ^ 2).
  assert (F : f * (1 - u) ^ 2 = 1 + exact_gamma k) by (unfold f; field; lra).
  assert (0 <= f) by (rewrite u_value in F; lra). assert (f <= growth k) by apply up_ge.
  assert (L : x * (1 - u) * f <= fl x * growth k) by (apply Rmult_le_compat; nra).
  pose proof (fl_error (fl x * growth k)) as E'. rewrite (Rabs_pos_eq (_ * _)) in E' by nra. apply Rabs_le_inv in E'.
  apply (Rmult_le_compat_r (1 - u)) in L; [| lra].
  replace (x * (1 - u) * f * (1 - u)) with (x * (1 + exact_gamma k)) in L by (rewrite <- F; ring).
  assert (x = s + real n * η + η) as X by (unfold x; rewrite real_S; ring). rewrite X in L at 1.
  assert (0 <= η * exact_gamma k) by auto. lra.
Qed.

Theorem P2_upper_holds : P2_upper.
Proof.
  intros k n l s E K N L%real_le F.
  eapply Rle_trans; [| apply upper_grows; eauto using evaluates_double, evaluates_nonneg].
  pose proof (P1_any_order_holds _ _ _ E K) as P. rewrite total_nonneg in P by auto. apply Rabs_le_inv in P.
  destruct (exact_gamma_spec k K) as [G _]. apply allowed_range in K.
  set (θ := real k * u / (1 - real k * u)) in *.
  assert (I : total l = total l * (1 - θ) * (1 + exact_gamma k)) by (unfold θ, exact_gamma; field; lra).
  assert (total l * (1 - θ) * (1 + exact_gamma k) <= (s + real (length l) * η) * (1 + exact_gamma k))
    by (apply Rmult_le_compat_r; lra).
  assert (0 <= (real n - real (length l)) * η * exact_gamma k)
    by (apply Rmult_le_pos; auto; apply Rmult_le_pos; auto; lra). lra.
Qed.

Lemma double_upper s k n : double (upper s k n).
Proof. apply double_fl. Qed.

Global Hint Resolve double_upper : core.

(* Reads the terms off an expression built from ⊕ and ⊗. *)
Ltac evaluation :=
  lazymatch goal with
  | |- evaluates _ _ (_ ⊕ _) => eapply added; evaluation
  | |- evaluates _ _ (fl _) => apply rounded_term
  | _ => apply exact_term; auto
  end.

(* Adds P2 for `upper s k k` to the goal as a premise. *)
Ltac bound_upper s k :=
  let E := fresh in let P := fresh in
  eassert (E : evaluates k _ s) by evaluation;
  eassert (P : _ <= upper s k k)
    by (apply (P2_upper_holds _ _ _ _ E); [now apply allowed_small .. | simpl; lia | repeat apply Forall_cons; auto]);
  clear E; cbn [total fold_right app length] in P; revert P.

Lemma upper_sum a b : double a -> double b -> 0 <= a -> 0 <= b -> a + b <= upper (a ⊕ b) 1 1.
Proof.
  intros. eapply Rle_trans; [| apply (P2_upper_holds 1%nat 1%nat [a + b]); auto using rounded_term, allowed_small].
  simpl; lra.
Qed.

Lemma upper_product_sum a b c : double c -> 0 <= a -> 0 <= b -> 0 <= c -> a * b + c <= upper (a ⊗ b ⊕ c) 2 2.
Proof. intros. bound_upper (a ⊗ b ⊕ c) 2%nat. lra. Qed.

Theorem P1_summation_error_holds : P1_summation_error.
Proof.
  intros k n l s bound E K N L%real_le B. eapply Rle_trans; [apply (gamma_error _ _ _ E K) |].
  pose proof (gamma_nonneg k K). pose proof (abs_nonneg _ _ (total_abs l)). pose proof η_small.
  eapply Rle_trans; [| apply upper_product_sum; auto; lra]. rewrite underflow_exact by auto. nra.
Qed.
