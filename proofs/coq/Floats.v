(* From IEEE 754 operations, with overflow, to roundings of reals. *)

From Flocq Require Export BinarySingleNaN.
From Ivreg Require Export Rounding.

Notation Ω := (two_to 1024).

(* Restates a theorem of Flocq with this project's names for the format. *)
Ltac tidy H :=
  change (SpecFloat.fexp 53 1024) with (FLT_exp (-1074) 53) in H; change (round_mode mode_NE) with ZnearestE in H.

Lemma double_value x : double (value x).
Proof. apply (generic_format_B2R 53 1024). Qed.

Global Hint Resolve double_value : core.

Lemma value_range x : - Ω < value x < Ω.
Proof. apply Rabs_lt_inv, abs_B2R_lt_emax. Qed.

Lemma value_sign (x : binary64) : if Bsign x then value x <= 0 else 0 <= value x.
Proof. destruct x as [[] | [] | | [] m e B]; simpl; auto; [now apply F2R_le_0 | now apply F2R_ge_0]. Qed.

Lemma nonzero_finite x : value x <> 0 -> finite x.
Proof. now destruct x. Qed.

(* r is x rounded to nearest, or the infinity to which that overflows. *)
Definition nearest (r : binary64) x :=
  (finite r /\ value r = fl x) \/ (r = B754_infinity false /\ Ω <= fl x) \/ (r = B754_infinity true /\ fl x <= - Ω).

Lemma overflowed (r : binary64) x s :
  B2SF r = binary_overflow 53 1024 mode_NE s -> Ω <= abs (fl x) -> (if s then x <= 0 else 0 <= x) -> nearest r x.
Proof.
  intros E L S. assert (r = B754_infinity s) as -> by (destruct r; now inversion E). right. destruct s.
  - right; split; auto. apply (fl_le 0) in S; auto. rewrite Rabs_left1 in L; lra.
  - left; split; auto. rewrite Rabs_pos_eq in L; auto.
Qed.

Lemma plus_nearest a b : finite a -> finite b -> nearest (a + b)%float (value a + value b).
Proof.
  intros A B. pose proof (Bplus_correct 53 1024 _ _ mode_NE a b A B) as H; tidy H.
  revert H; case Rlt_bool_spec; [left; tauto | intros L [E S]]. apply (overflowed _ _ _ E L).
  generalize (value_sign a) (value_sign b); rewrite <- S; destruct (Bsign a); lra.
Qed.

Lemma minus_nearest a b : finite a -> finite b -> nearest (a - b)%float (value a - value b).
Proof.
  intros A B. pose proof (Bminus_correct 53 1024 _ _ mode_NE a b A B) as H; tidy H.
  revert H; case Rlt_bool_spec; [left; tauto | intros L [E S]]. apply (overflowed _ _ _ E L).
  generalize (value_sign a) (value_sign b); rewrite S; destruct (Bsign b); simpl; lra.
Qed.

Lemma times_nearest a b : finite a -> finite b -> nearest (a * b)%float (value a * value b).
Proof.
  intros A B. pose proof (Bmult_correct 53 1024 _ _ mode_NE a b) as H; tidy H. rewrite A, B in H.
  revert H; case Rlt_bool_spec; [left; tauto | intros L E]. apply (overflowed _ _ _ E L).
  generalize (value_sign a) (value_sign b); destruct (Bsign a), (Bsign b); simpl; nra.
Qed.

Lemma quotient_nearest a b : finite a -> 0 < value b -> nearest (a / b)%float (value a / value b).
Proof.
  intros A B. pose proof (Bdiv_correct 53 1024 _ _ mode_NE a b (Rgt_not_eq _ _ B)) as H; tidy H. rewrite A in H.
  revert H; case Rlt_bool_spec; [left; tauto | intros L E]. apply (overflowed _ _ _ E L).
  pose proof (Rinv_0_lt_compat _ B). unfold Rdiv.
  generalize (value_sign a) (value_sign b); destruct (Bsign a), (Bsign b); simpl; nra.
Qed.

Lemma ldexp_nearest a e : finite a -> nearest (ldexp a e) (value a * two_to e).
Proof.
  intros A. pose proof (Bldexp_correct 53 1024 _ _ mode_NE a e) as H; tidy H. rewrite A in H.
  revert H; case Rlt_bool_spec; [left; tauto | intros L E]. apply (overflowed _ _ _ E L).
  generalize (value_sign a) (bpow_gt_0 radix2 e); destruct (Bsign a); nra.
Qed.

Lemma root_nearest x : finite x -> 0 <= value x -> finite (root x) /\ value (root x) = fl (sqrt (value x)).
Proof.
  intros F P. destruct (Bsqrt_correct 53 1024 _ _ mode_NE x) as (V & -> & _). split; [| exact V].
  destruct x as [| | | [] m e B]; auto. exfalso; apply (Rle_not_lt _ _ P). now apply F2R_lt_0.
Qed.

Lemma nearest_finite r x : nearest r x -> finite r -> value r = fl x.
Proof. now intros [[] | [[-> _] | [-> _]]]. Qed.

Lemma plus_finite a b : finite (a + b)%float -> finite a /\ finite b /\ value (a + b)%float = value a ⊕ value b.
Proof.
  intros F. assert (finite a /\ finite b) as [] by (destruct a as [| [] | |], b as [| [] | |]; auto; discriminate F).
  auto using nearest_finite, plus_nearest.
Qed.

Lemma minus_finite a b : finite (a - b)%float -> finite a /\ finite b /\ value (a - b)%float = value a ⊖ value b.
Proof.
  intros F. assert (finite a /\ finite b) as [] by (destruct a as [| [] | |], b as [| [] | |]; auto; discriminate F).
  auto using nearest_finite, minus_nearest.
Qed.

Lemma times_finite a b : finite (a * b)%float -> finite a /\ finite b /\ value (a * b)%float = value a ⊗ value b.
Proof.
  intros F. assert (finite a /\ finite b) as [] by (destruct a, b; auto; discriminate F).
  auto using nearest_finite, times_nearest.
Qed.

Theorem F1_overflow_holds : F1_overflow.
Proof. intros a b; auto using plus_finite, minus_finite, times_finite. Qed.

(* x is finite and at most 2^k in magnitude. Crude bounds of this kind exclude overflow. *)
Definition within (x : binary64) k := finite x /\ abs (value x) <= two_to k.

Lemma nearest_within r x k : nearest r x -> abs x <= two_to k -> (-1074 <= k < 1024)%Z -> within r k.
Proof.
  intros N X K. assert (L : abs (fl x) <= two_to k).
  { apply abs_round_le_generic; auto with typeclass_instances. now apply double_power. }
  assert (two_to k < Ω) by now apply bpow_lt. pose proof (Rabs_le_inv _ _ L).
  destruct N as [[F E] | [[_ E] | [_ E]]]; [split; now rewrite ?E | lra ..].
Qed.

Lemma powers_add j k : two_to j + two_to k <= two_to (Z.max j k + 1).
Proof.
  rewrite bpow_plus. change (two_to 1) with 2.
  pose proof (bpow_le radix2 _ _ (Z.le_max_l j k)); pose proof (bpow_le radix2 _ _ (Z.le_max_r j k)); lra.
Qed.

Definition in_range k := ((-1074 <=? k) && (k <? 1024))%Z%bool = true.

Lemma plus_within a b j k :
  within a j -> within b k -> in_range (Z.max j k + 1) -> within (a + b)%float (Z.max j k + 1).
Proof.
  intros [] [] K. eapply nearest_within; [now apply plus_nearest | | red in K; lia].
  eapply Rle_trans; [apply abs_plus; eauto | apply powers_add].
Qed.

Lemma minus_within a b j k :
  within a j -> within b k -> in_range (Z.max j k + 1) -> within (a - b)%float (Z.max j k + 1).
Proof.
  intros [] [] K. eapply nearest_within; [now apply minus_nearest | | red in K; lia].
  eapply Rle_trans; [apply abs_plus; rewrite ?Rabs_Ropp; eauto | apply powers_add].
Qed.

Lemma times_within a b j k : within a j -> within b k -> in_range (j + k) -> within (a * b)%float (j + k).
Proof.
  intros [] [] K. eapply nearest_within; [now apply times_nearest | | red in K; lia].
  rewrite bpow_plus; now apply abs_times.
Qed.

Lemma less_spec a b : finite a -> finite b -> (a <? b)%float = true <-> value a < value b.
Proof. intros A B; rewrite Bltb_correct by auto. case Rlt_bool_spec; split; auto; try easy; lra. Qed.

Lemma less_nearest b r x : finite b -> nearest r x -> (b <? r)%float = true <-> value b < fl x.
Proof.
  intros B [[F <-] | [[-> L] | [-> L]]]; [now apply less_spec | ..]; pose proof (value_range b).
  - split; [lra | now destruct b].
  - split; [now destruct b | lra].
Qed.
