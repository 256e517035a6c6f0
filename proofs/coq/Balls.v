(* P3 and P4: operations on balls. *)

From Flocq Require Mult_error.
From Ivreg Require Export Products.

Lemma encloses_range b x : encloses b x -> 0 <= rad b /\ abs x <= abs (mid b) + rad b.
Proof. intros (_ & _ & H); split; by_cases. Qed.

Lemma add_encloses a b x y : encloses a x -> encloses b y -> encloses (ball_add a b) (x + y).
Proof.
  intros (Ma & Ra & A) (Mb & Rb & B). repeat split; simpl; auto.
  pose proof (abs_nonneg _ _ A); pose proof (abs_nonneg _ _ B).
  bound_upper (rad a ⊕ rad b ⊕ u ⊗ abs (mid a ⊕ mid b)) 3%nat.
  pose proof (sum_error_after _ _ Ma Mb) as E. apply Rabs_le_inv in A, B, E. intros; apply Rabs_le; lra.
Qed.

Lemma neg_encloses a x : encloses a x -> encloses (ball_neg a) (- x).
Proof. intros (M & R & A). repeat split; simpl; auto. by_cases. Qed.

Lemma mul_encloses a b x y : encloses a x -> encloses b y -> encloses (ball_mul a b) (x * y).
Proof.
  intros (Ma & Ra & A) (Mb & Rb & B). repeat split; simpl; auto.
  pose proof (abs_nonneg _ _ A); pose proof (abs_nonneg _ _ B). pose proof η_small.
  bound_upper (abs (mid a) ⊗ rad b ⊕ rad a ⊗ abs (mid b) ⊕ rad a ⊗ rad b ⊕ u ⊗ abs (mid a ⊗ mid b)) 5%nat.
  pose proof (fl_error_after (mid a * mid b)) as E. pose proof (abs_times _ _ _ _ A B) as AB.
  pose proof (abs_times _ _ _ _ A (Rle_refl (abs (mid b)))) as Ab.
  pose proof (abs_times _ _ _ _ (Rle_refl (abs (mid a))) B) as aB.
  apply Rabs_le_inv in E, AB, Ab, aB. unfold real; simpl; intros; apply Rabs_le; lra.
Qed.

Lemma ldexp_encloses a x e : encloses a x -> encloses (ball_ldexp a e) (x * two_to e).
Proof.
  intros (M & R & A). repeat split; simpl; auto. pose proof (bpow_ge_0 radix2 e). pose proof (abs_nonneg _ _ A).
  assert (S : forall z, double z -> abs (z ⊗ two_to e - z * two_to e) <= η).
  { intros z Z. pose proof η_small. destruct (Rlt_or_le (abs (z * two_to e)) (two_to (-1074 + 53))) as [L | L].
    - eapply Rle_trans; [apply error_le_ulp; auto with typeclass_instances |]. now rewrite ulp_FLT_small.
    - rewrite fl_exact; [rewrite Rminus_diag_eq, Rabs_R0; auto |].
      apply generic_format_FLT_FLX; [eapply Rle_trans; [| apply L]; now apply bpow_le |].
      eapply Mult_error.mult_bpow_exact_FLX, generic_format_FLX_FLT, Z. }
  eapply Rle_trans; [| apply upper_sum; auto].
  rewrite underflow_exact by now apply allowed_small. change (real 2) with 2.
  apply S, Rabs_le_inv in M, R. apply Rabs_le_inv in A. apply Rabs_le; nra.
Qed.

Lemma widened_encloses a x error z :
  encloses a x -> double error -> abs (z - x) <= error -> encloses (widened a error) z.
Proof.
  intros (M & R & A) D E. repeat split; simpl; auto.
  eapply Rle_trans; [| apply upper_sum; eauto using abs_nonneg]. apply Rabs_le_inv in A, E. apply Rabs_le; lra.
Qed.

Lemma magnitude_bound a x : encloses a x -> abs (mid a) + rad a <= magnitude a.
Proof. intros (M & R & A). apply upper_sum; eauto using abs_nonneg. Qed.

Lemma ends_enclose a x : encloses a x -> lower_end a <= x <= upper_end a.
Proof.
  intros (_ & _ & A%Rabs_le_inv). pose proof (down_le (mid a - rad a)); pose proof (up_ge (mid a + rad a)).
  unfold lower_end, upper_end; lra.
Qed.

Theorem P3_balls_holds : P3_balls.
Proof.
  intros a b x y A B. pose proof (magnitude_bound _ _ A); pose proof (encloses_range _ _ A).
  repeat (split; [eauto using add_encloses, neg_encloses, mul_encloses, ldexp_encloses, widened_encloses; lra |]).
  now apply ends_enclose.
Qed.

Lemma upper_dot n x y s : computed_dot n x y s -> allowed n -> (∀ k < n, 0 <= x k /\ 0 <= y k) ->
  0 <= dot n x y <= upper s (Nat.max n 1) (Nat.max n 1).
Proof.
  intros E%dot_evaluates A P. assert (P' : ∀ k < n, 0 <= x k * y k) by (intros k []%P; auto).
  split; [now apply sum_nonneg |]. pose proof (Nat.le_max_l n 1) as L.
  assert (allowed (Nat.max n 1)) by (apply Nat.max_case; auto using allowed_small).
  eapply Rle_trans; [| apply P2_upper_holds; [apply (evaluates_deeper _ _ _ E) | ..]; auto].
  - rewrite total_seq, map_length, seq_length. apply real_le in L. pose proof η_small. unfold dot; nra.
  - now rewrite map_length, seq_length.
  - apply Forall_forall. intros t (k & <- & K%in_seq)%in_map_iff. apply P'; lia.
Qed.

Theorem P4_matrix_products_holds : P4_matrix_products.
Proof.
  intros blas any n a b x y Blas N Any A B. pose proof (gamma_nonneg n N) as G.
  set (am := fun k => mid (a k)); set (bm := fun k => mid (b k)); set (ar := fun k => rad (a k)).
  set (inner := fun k => upper (gamma n ⊗ abs (mid (b k)) ⊕ rad (b k)) 2 2).
  set (sizes := fun k => magnitude (b k)).
  assert (I : ∀ k < n, gamma n * abs (bm k) + rad (b k) <= inner k).
  { intros k (_ & R & E)%B. apply upper_product_sum; eauto using abs_nonneg. }
  assert (M : ∀ k < n, abs (y k) <= sizes k).
  { intros k K%B. eapply Rle_trans; [apply (encloses_range _ _ K) | apply (magnitude_bound _ _ K)]. }
  destruct (upper_dot n (absolute am) inner _ (Blas 0%nat _ _) N) as [F0 F].
  { intros k K. split; [apply Rabs_pos |]. eapply Rle_trans; [| now apply I].
    destruct (encloses_range _ _ (B k K)); auto. }
  destruct (upper_dot n ar sizes _ (Blas 1%nat _ _) N) as [S0 S].
  { intros k K. split; [apply (encloses_range _ _ (A k K)) | eapply abs_nonneg; eauto]. }
  assert (E : abs (dot n x y - dot n am bm)
              <= dot n (absolute am) inner + dot n ar sizes - gamma n * dot n (absolute am) (absolute bm)).
  { unfold dot; rewrite <- sum_scale, <- sum_plus, <- !sum_minus. apply sum_abs; intros k K.
    replace (x k * y k - _) with (am k * (y k - bm k) + (x k - am k) * y k) by ring.
    eapply Rle_trans; [apply abs_plus; apply abs_times; [apply Rle_refl | apply B | apply A | apply M]; auto |].
    specialize (I k K). pose proof (Rabs_pos (am k)). unfold absolute, ar; nra. }
  pose proof (P1_dot_products_holds n am bm _ (Blas 2%nat _ _) N) as P. apply Rabs_le_inv in E, P.
  unfold ball_matmul; fold am bm ar inner sizes. change (fun k => abs (mid (a k))) with (absolute am).
  set (radius := if any then _ else _).
  assert (R : double radius /\ dot n (absolute am) inner + dot n ar sizes <= radius).
  { unfold radius; destruct any; split; auto.
    - eapply Rle_trans; [| apply upper_sum; auto]; lra.
    - replace (dot n ar sizes) with 0; [lra |]. symmetry; apply sum_zero; intros; unfold ar; rewrite Any; auto; lra. }
  destruct R as [DR R]. repeat split; cbn [mid rad]; auto.
  - destruct (Blas 2%nat am bm); eauto using evaluates_double.
  - eapply Rle_trans; [| apply upper_sum; auto; lra]. rewrite underflow_exact by auto. apply Rabs_le; lra.
Qed.
