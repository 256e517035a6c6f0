(* F3, F4, F7 and F8: the directed operations give the largest double at or below the exact result. *)

From Flocq Require Import Pff2Flocq Mult_error.
From Ivreg Require Export ErrorFree.

Lemma keep r x : finite r -> value r = fl x -> value r <= x -> largest_below r x.
Proof. intros F E L. left; repeat split; auto. intros z (D & _ & Z). rewrite E; now apply fl_ge. Qed.

Lemma keep_exact r : finite r -> largest_below r (value r).
Proof. intros; apply keep; auto. now rewrite fl_exact. Qed.

Lemma step_once r x : finite r -> value r = fl x -> x < value r -> largest_below (predecessor r) x.
Proof.
  intros F E L. pose proof (Bpred_correct 53 1024 _ _ r F) as H; tidy H.
  assert (P : forall z, double z -> z <= x -> z <= pred radix2 (FLT_exp (-1074) 53) (value r)).
  { intros; apply pred_ge_gt; auto with typeclass_instances; lra. }
  revert H; case Rlt_bool_spec.
  - intros _ (V & F' & _). left. rewrite V; repeat split; auto; [| intros z (D & _ & Z); auto].
    rewrite E; apply pred_round_le_id; auto with typeclass_instances.
  - intros O I. right; split; [destruct (predecessor r); now inversion I |].
    intros z (D & R%Rabs_lt_inv & Z). specialize (P z D Z); lra.
Qed.

Lemma corrected r x (c : bool) : finite r -> value r = fl x -> (c = true <-> x < value r) ->
  largest_below (if c then predecessor r else r) x.
Proof. intros F E C. destruct c; [apply step_once; tauto | apply keep; auto]. apply Rnot_lt_le; now intros L%C. Qed.

Lemma stepped r x c : finite r -> value r = fl x -> (c = true <-> x < value r) -> (value r = 0 -> 0 <= x) ->
  largest_below (step_down r c) x.
Proof.
  intros F E C Z. generalize (corrected r x c F E C). destruct c; auto. destruct r as [[] | | |]; try easy.
  simpl in Z, C. assert (x < 0) by tauto. lra.
Qed.

Lemma overflow_down x : fl x <= - Ω -> largest_below (B754_infinity true) x.
Proof. intros L. right; split; auto. intros z (D & R%Rabs_lt_inv & Z%fl_ge); auto; lra. Qed.

Lemma overflow_up x : Ω <= fl x -> largest_below (predecessor (B754_infinity false)) x.
Proof.
  intros L. set (m := predecessor _). pose proof (value_range m).
  assert (V : value m = pred radix2 (FLT_exp (-1074) 53) Ω).
  { rewrite pred_bpow, <- SF2R_B2SF.
    replace (B2SF m) with (SpecFloat.S754_finite false 9007199254740991 971) by now vm_compute.
    change (9007199254740991 * two_to 971 = two_to (53 + 971) - two_to 971). rewrite bpow_plus.
    change (two_to 53) with 9007199254740992. lra. }
  left; split; [now vm_compute | split].
  - apply Rnot_lt_le; intros K%Rlt_le%fl_le; auto; lra.
  - intros z (D & R%Rabs_lt_inv & _). rewrite V.
    apply pred_ge_gt; auto with typeclass_instances; [now apply double_power | lra].
Qed.

Lemma sum_test a b : double a -> double b -> abs b <= abs a -> a + b < a ⊕ b -> b < a ⊕ b ⊖ a.
Proof.
  intros A B L S. assert (E : a ⊕ b + (b ⊕ (a ⊖ (a ⊕ b))) = a + b).
  { apply (Fast2Sum_correct (-1074) 53 _); auto using ties_symmetric; easy. }
  rewrite <- (Ropp_minus_distr _ a), round_NE_opp in E. apply Rnot_le_lt; intros K.
  assert (0 <= b ⊕ - (a ⊕ b ⊖ a)) by (apply fl_nonneg; lra). lra.
Qed.

Theorem F3_sums_holds : F3_sums.
Proof.
  intros a b A B. unfold add. destruct (plus_nearest a b A B) as [[F E] | [[-> L] | [-> L]]].
  - apply stepped; auto.
    + rewrite Bool.orb_true_iff, (less_nearest b _ _ B (minus_nearest _ _ F A)),
        (less_nearest a _ _ A (minus_nearest _ _ F B)), E. split.
      * intros K; apply Rnot_le_lt; intros S. destruct K as [K | K]; apply (Rlt_not_le _ _ K), fl_le; auto; lra.
      * destruct (Rle_or_lt (abs (value b)) (abs (value a))); [left | rewrite (Rplus_comm (value a)); right];
          apply sum_test; auto; lra.
    + pose proof (sum_sign (value a) (value b) ltac:(auto) ltac:(auto)); lra.
  - replace (_ || _)%bool with true by now destruct a, b. now apply overflow_up.
  - replace (_ || _)%bool with false by now destruct a, b. now apply overflow_down.
Qed.

Lemma unscale x e : x * two_to e * two_to (- e) = x.
Proof. rewrite Rmult_assoc, <- bpow_plus, Z.add_opp_diag_r; apply Rmult_1_r. Qed.

Theorem F4_scalings_holds : F4_scalings.
Proof.
  intros x e X. unfold scale. destruct (ldexp_nearest x e X) as [[F E] | [[-> L] | [-> L]]].
  - apply corrected; auto. rewrite (less_nearest x _ _ X (ldexp_nearest _ (- e) F)).
    pose proof (bpow_gt_0 radix2 (- e)). pose proof (unscale (value x) e). split; intros K.
    + apply Rnot_le_lt; intros S. apply (Rlt_not_le _ _ K), fl_le; auto; nra.
    + destruct (Z_le_gt_dec 0 e).
      * rewrite E, fl_exact in K by now apply mult_bpow_pos_exact_FLT. lra.
      * rewrite fl_exact by (apply mult_bpow_pos_exact_FLT; auto; lia). nra.
  - replace (x <? _)%float with true by now destruct x. now apply overflow_up.
  - replace (x <? _)%float with false by now destruct x. now apply overflow_down.
Qed.

Lemma moderate_down t y : largest_below t y -> abs y <= 2 -> finite t /\ value t = down y.
Proof.
  intros L Y. assert (C : double (down y) /\ abs (down y) < Ω /\ down y <= y).
  { repeat split; [apply generic_format_round; auto with typeclass_instances | | apply down_le].
    apply Rle_lt_trans with (two_to 1); [| now apply bpow_lt].
    apply abs_round_le_generic; auto with typeclass_instances. now apply double_power. }
  destruct L as [(F & L & M) | [_ N]]; [| now destruct (N _ C)]. split; auto.
  apply Rle_antisym; auto. apply round_ge_generic; auto with typeclass_instances.
Qed.

(* Rounding down before and after a scaling loses no double. *)
Lemma twice_down r y e : / 4 <= abs y -> largest_below r (down y * two_to e) -> largest_below r (y * two_to e).
Proof.
  intros Y L. pose proof (bpow_gt_0 radix2 e). pose proof (down_le y).
  assert (K : forall z, double z -> z <= y * two_to e -> z <= down y * two_to e).
  { intros z D Z. pose proof (unscale z (- e)) as U. rewrite Z.opp_involutive in U.
    enough (z * two_to (- e) <= down y) by nra. rewrite round_FLT_FLX.
    - apply round_ge_generic; auto with typeclass_instances; [| nra].
      eapply mult_bpow_exact_FLX, generic_format_FLX_FLT, D.
    - apply Rle_trans with (two_to (-2)); [now apply bpow_le | exact Y]. }
  destruct L as [(F & L & M) | [I N]]; [left; repeat split; auto; [nra |] | right; split; auto]; intros z (D & R & Z).
  - apply M; auto.
  - apply (N z); auto.
Qed.

Lemma rescaled t y e : largest_below t y -> / 4 <= abs y <= 2 -> largest_below (scale t e) (y * two_to e).
Proof.
  intros L [Y Y']. destruct (moderate_down t y L Y') as [F E]. apply twice_down; auto. rewrite <- E.
  now apply F4_scalings_holds.
Qed.

Lemma frexp_spec x : ordinary x = true -> let (m, e) := frexp x in
  value x = value m * two_to e /\ / 2 <= abs (value m) < 1 /\ within m 1 /\ e = mag radix2 (value x).
Proof.
  intros O. generalize (Bfrexp_correct 53 1024 _ x O). destruct (frexp x) as [m e]. intros [E [M K]]; [easy |].
  repeat split; try tauto; [apply nonzero_finite; by_cases | change (two_to 1) with 2; lra].
Qed.

Lemma multiply_safe redo a b : safe (a * b)%float (product_error a b) = true ->
  largest_below (multiply_or redo a b) (value a * value b).
Proof.
  intros S. unfold multiply_or; rewrite S. pose proof (F6_product_error_holds a b S) as E.
  pose proof (safe_finite _ _ S) as F. pose proof (error_finite _ _ F) as P.
  apply stepped; auto; [now apply times_finite | rewrite less_spec by auto; change (value zero) with 0; lra |].
  intros Z. apply safe_spec in S as [S _]; auto. rewrite Z, Rabs_R0 in S. pose proof (bpow_gt_0 radix2 (-968)); lra.
Qed.

Theorem F7_products_holds : F7_products.
Proof.
  intros a b A B. destruct (safe (a * b)%float (product_error a b)) eqn:S; [now apply multiply_safe |].
  unfold multiply; unfold multiply_or at 1; rewrite S; clear S. destruct (ordinary a && ordinary b)%bool eqn:O.
  - apply andb_prop in O as [Oa%frexp_spec Ob%frexp_spec]. destruct (frexp a) as [a' i], (frexp b) as [b' j].
    destruct Oa as (-> & La & Wa & _), Ob as (-> & Lb & Wb & _).
    replace (_ * _) with (value a' * value b' * two_to (i + j)) by (rewrite bpow_plus; ring).
    apply rescaled; [apply multiply_safe, (moderate_safe a' b' a'); tauto | rewrite Rabs_mult; nra].
  - replace (is_zero a || is_zero b)%bool with true by now destruct a, b.
    replace (_ * _) with 0 by (destruct a, b; try easy; simpl; ring). now apply (keep_exact zero).
Qed.

Lemma divide_safe redo a b :
  finite a -> 0 < value b -> safe (a / b * b)%float (product_excess (a / b)%float b a) = true ->
  largest_below (divide_or redo a b) (value a / value b).
Proof.
  intros A B S. unfold divide_or; rewrite S. destruct (excess_sign _ _ _ S) as (F & Z & E & _).
  apply stepped; auto using nearest_finite, quotient_nearest; [| tauto].
  rewrite less_spec by eauto using safe_finite. change (value zero) with 0. rewrite E.
  assert (value a = value a / value b * value b) by (field; lra). split; nra.
Qed.

Lemma moderate_nearest r x : nearest r x -> / 2 <= abs x <= 2 -> within r 1 /\ / 2 <= abs (value r).
Proof.
  intros N [L U]. assert (W : within r 1) by now apply (nearest_within r x). split; auto.
  rewrite (nearest_finite r x N) by apply W.
  apply abs_round_ge_generic; auto with typeclass_instances. now apply (double_power (-1)).
Qed.

Theorem F8_quotients_holds : F8_quotients.
Proof.
  intros a b A B. destruct (safe (a / b * b)%float (product_excess (a / b)%float b a)) eqn:S; [now apply divide_safe |].
  unfold divide; unfold divide_or at 1; rewrite S; clear S. destruct (ordinary a && ordinary b)%bool eqn:O.
  - apply andb_prop in O as [Oa%frexp_spec Ob%frexp_spec]. destruct (frexp a) as [a' i], (frexp b) as [b' j].
    destruct Oa as (-> & La & Wa & _), Ob as (Eb & Lb & Wb & _). rewrite Eb in *.
    pose proof (bpow_gt_0 radix2 j). assert (B' : 0 < value b') by nra.
    replace (_ / _) with (value a' / value b' * two_to (i - j))
      by (unfold Z.sub; rewrite bpow_plus, bpow_opp; field; lra).
    assert (Q : / 2 <= abs (value a' / value b') <= 2).
    { assert (abs (value a') = abs (value a' / value b') * abs (value b'))
        by (rewrite <- Rabs_mult; f_equal; field; lra). nra. }
    destruct (moderate_nearest _ _ (quotient_nearest a' b' (proj1 Wa) B') Q).
    apply rescaled; [| lra]. apply divide_safe; [apply Wa | auto | apply moderate_safe; tauto].
  - destruct b; try (simpl in B; lra). destruct a; try easy. unfold Rdiv; rewrite Rmult_0_l.
    now apply (keep_exact (B754_zero _)).
Qed.

Section Roots.
Variable s : binary64.
Hypothesis unit : value s = 1 \/ value s = -1.

Lemma fl_signed x : fl (value s * x) = value s * fl x.
Proof.
  destruct unit as [-> | ->]; [now rewrite !Rmult_1_l |]. replace (-1 * x) with (- x) by ring.
  rewrite round_NE_opp; ring.
Qed.

Lemma signed x : finite x -> finite (s * x)%float /\ value (s * x)%float = value s * value x.
Proof.
  intros X. assert (S : finite s) by (apply nonzero_finite; lra). pose proof (value_range x).
  generalize (times_nearest s x S X). unfold nearest; rewrite fl_signed, fl_exact by auto.
  intros [K | [[_ K] | [_ K]]]; auto; exfalso; destruct unit as [U | U]; rewrite U in K; lra.
Qed.

Lemma root_safe redo x : finite x -> 0 <= value x ->
  safe (root x * root x)%float (product_excess (root x) (root x) x) = true ->
  largest_below (signed_root_or redo s x) (value s * sqrt (value x)).
Proof.
  intros X P S. unfold signed_root_or; rewrite S. destruct (excess_sign _ _ _ S) as (F & Z & Above & Below).
  destruct (root_nearest x X P) as [_ R]. destruct (signed _ F) as [F1 E1], (signed _ (safe_finite _ _ S)) as [F2 E2].
  pose proof (sqrt_pos (value x)) as Q. pose proof (sqrt_sqrt _ P). assert (0 <= value (root x)) by (rewrite R; auto).
  apply stepped; auto; rewrite E1; [now rewrite fl_signed, R | | destruct unit as [-> | ->]; lra].
  rewrite less_spec, E2 by auto. change (value zero) with 0. clear R E1 E2.
  destruct unit as [-> | ->]; split; intros K.
  - assert (value x < value (root x) * value (root x)) by (apply Above; lra). nra.
  - rewrite Rmult_1_l; apply Above; nra.
  - assert (value (root x) * value (root x) < value x) by (apply Below; lra). nra.
  - enough (value (product_excess (root x) (root x) x) < 0) by lra. apply Below; nra.
Qed.
End Roots.

Lemma exact_ldexp x e : finite x -> two_to (-1022) <= abs (value x * two_to e) <= two_to 1023 ->
  finite (ldexp x e) /\ value (ldexp x e) = value x * two_to e.
Proof.
  intros X [L U]. pose proof (ldexp_nearest x e X) as N. destruct (nearest_within _ _ 1023 N U) as [F _]; [easy |].
  split; auto. rewrite (nearest_finite _ _ N F). apply fl_exact, generic_format_FLT_FLX; [exact L |].
  eapply mult_bpow_exact_FLX, generic_format_FLX_FLT, double_value.
Qed.

Lemma scaled_range x e : / 2 <= abs x <= 2 -> (-1000 <= e <= 1000)%Z ->
  two_to (-1022) <= abs (x * two_to e) <= two_to 1023.
Proof.
  intros X E. pose proof (bpow_gt_0 radix2 e). rewrite Rabs_mult, (Rabs_pos_eq (two_to e)) by lra.
  assert (L : two_to (-1022) <= two_to (-1 + e)) by (apply bpow_le; lia).
  assert (U : two_to (1 + e) <= two_to 1023) by (apply bpow_le; lia).
  rewrite bpow_plus in L, U. change (two_to (-1)) with (/ 2) in L. change (two_to 1) with 2 in U. nra.
Qed.

Lemma radicand x : ordinary x = true -> 0 <= value x ->
  let half := (snd (frexp x) / 2)%Z in let y := ldexp x (-2 * half) in
  finite y /\ / 2 <= value y <= 2 /\ sqrt (value x) = sqrt (value y) * two_to half /\ (-1000 <= half <= 1000)%Z.
Proof.
  intros O P. pose proof (frexp_spec x O) as S. destruct (frexp x) as [m e]. destruct S as (E & M & _ & Mag).
  intros half y; cbn [snd] in half.
  assert (Half : (2 * half <= e <= 2 * half + 1)%Z)
    by (pose proof (Z.div_mod e 2); pose proof (Z.mod_pos_bound e 2); unfold half; lia).
  pose proof (bpow_gt_0 radix2 e). rewrite Rabs_pos_eq in M by nra.
  assert (X : value x <> 0) by nra. assert (Y : / 2 <= value x * two_to (-2 * half) <= 2).
  { rewrite E, Rmult_assoc, <- bpow_plus.
    assert (e + -2 * half = 0 \/ e + -2 * half = 1)%Z as [-> | ->] by (lia); simpl; lra. }
  destruct (exact_ldexp x (-2 * half)) as [F V]; [now apply nonzero_finite | |].
  { rewrite <- (Rmult_1_r (value x * _)). apply (scaled_range _ 0); [rewrite Rabs_pos_eq; lra | easy]. }
  fold y in F, V. rewrite V. split; auto. split; auto. split.
  - rewrite <- (sqrt_bpow radix2 half), <- sqrt_mult by (auto using bpow_ge_0; lra).
    replace (2 * half)%Z with (- (-2 * half))%Z by lia. now rewrite unscale.
  - assert (e <= 1024)%Z by (rewrite Mag; apply mag_le_bpow; auto using abs_B2R_lt_emax).
    assert (-1074 < e)%Z by (rewrite Mag; apply mag_gt_bpow, (abs_B2R_ge_emin 53 1024 x O)).
    lia.
Qed.

Theorem F8_roots_holds : F8_roots.
Proof.
  intros s x U X P.
  destruct (safe (root x * root x)%float (product_excess (root x) (root x) x)) eqn:S; [now apply root_safe |].
  unfold signed_root; unfold signed_root_or at 1; rewrite S; clear S. destruct (root_nearest x X P) as [F R].
  destruct (ordinary (root x)) eqn:O.
  - destruct (radicand x) as (Fy & Y & -> & Half); [now destruct x | auto |].
    set (half := (snd (frexp x) / 2)%Z) in *. set (y := ldexp x (-2 * half)) in *. assert (Py : 0 <= value y) by lra.
    assert (Q : / 2 <= sqrt (value y) <= 2) by (pose proof (sqrt_pos (value y)); pose proof (sqrt_sqrt _ Py); nra).
    assert (Q' : / 2 <= abs (value s * sqrt (value y)) <= 2) by (destruct U as [-> | ->]; by_cases).
    destruct (moderate_nearest (root y) (sqrt (value y))); [left; now apply root_nearest | rewrite Rabs_pos_eq; lra |].
    set (t := signed_root_or _ s y). destruct (moderate_down t (value s * sqrt (value y))) as [Ft Vt]; [| lra |].
    { apply root_safe; auto. apply moderate_safe; auto. split; auto. rewrite Rabs_pos_eq by auto. apply Y. }
    rewrite <- Rmult_assoc. apply twice_down; [lra |]. rewrite <- Vt.
    destruct (exact_ldexp t half Ft) as [F' <-]; [| now apply keep_exact]. apply scaled_range; auto. rewrite Vt. split.
    + apply abs_round_ge_generic; auto with typeclass_instances; [now apply (double_power (-1)) | lra].
    + apply abs_round_le_generic; auto with typeclass_instances; [now apply (double_power 1) | lra].
  - assert (Z : value (root x) = 0) by now destruct (root x). assert (Zx : value x = 0).
    { destruct P as [P | P]; auto. exfalso. assert (L : two_to (2 * -537) <= abs (value x)).
      { apply (abs_B2R_ge_emin 53 1024). destruct x; auto; simpl in P; lra. }
      rewrite Rabs_pos_eq in L by lra. apply sqrt_le_1_alt in L. rewrite sqrt_bpow in L.
      apply fl_ge in L; [| now apply double_power]. pose proof (bpow_gt_0 radix2 (-537)); lra. }
    destruct (signed s U _ F) as [F' V]. rewrite Zx, sqrt_0, <- Z, <- V. now apply keep_exact.
Qed.
