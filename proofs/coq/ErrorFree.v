(* F6 and F9, from Flocq's theorems on Dekker's and Knuth's algorithms, and the sign of F8. *)

From Flocq Require Import Pff2Flocq Plus_error.
From Ivreg Require Export Floats.

(* Without this, Coq unfolds the operations before the library's names, and takes minutes. *)
Global Strategy expand [product_excess product_error head_of safe].
Global Strategy 100 [Bplus Bminus Bmult is_finite B2R].

Lemma ties_symmetric z : negb (Z.even z) = negb (negb (Z.even (- (z + 1)))).
Proof. rewrite Z.even_opp, Z.even_add; now destruct (Z.even z). Qed.

(* From a finite result, learns the value of every operation that fed into it. *)
Ltac unwind :=
  repeat match goal with
  | H : finite ?r, K : value ?s = _ |- _ => constr_eq r s; clear H
  | H : finite (_ + _)%float |- _ => apply plus_finite in H as (? & ? & ?)
  | H : finite (_ - _)%float |- _ => apply minus_finite in H as (? & ? & ?)
  | H : finite (_ * _)%float |- _ => apply times_finite in H as (? & ? & ?)
  end;
  repeat match goal with H : value ?r = fl _ |- context [value ?s] => constr_eq r s; rewrite H end.

Theorem F9_sum_error_holds : F9_sum_error.
Proof.
  intros a b; cbn [two_sum fst snd]; intros F. unwind. symmetry.
  apply (TwoSum_correct (-1074) 53 _); auto using ties_symmetric; easy.
Qed.

Lemma splitter_value : value SPLITTER = two_to 27 + 1.
Proof.
  rewrite <- SF2R_B2SF.
  replace (B2SF SPLITTER) with (SpecFloat.S754_finite false 4503599660924928 (-25)) by now vm_compute.
  change (4503599660924928 * / 33554432 = 134217728 + 1); lra.
Qed.

Lemma smallest_value : value SMALLEST_SAFE_PRODUCT = two_to (-968).
Proof.
  rewrite <- SF2R_B2SF.
  replace (B2SF _) with (SpecFloat.S754_finite false 4503599627370496 (-1020)) by now vm_compute.
  symmetry; apply (bpow_plus radix2 52 (-1020)).
Qed.

Lemma safe_spec p e : finite p -> safe p e = true <-> two_to (-968) <= abs (value p) /\ finite e.
Proof.
  intros F. unfold safe. rewrite Bool.andb_true_iff, Bleb_correct, B2R_Babs, smallest_value.
  - case Rle_bool_spec; intuition (try easy; lra).
  - now vm_compute.
  - now rewrite is_finite_Babs.
Qed.

Lemma safe_finite p e : safe p e = true -> finite e.
Proof. now intros []%andb_prop. Qed.

Lemma error_finite a b : finite (product_error a b) -> finite (a * b)%float.
Proof. intros F. do 3 apply plus_finite, proj1 in F. now apply minus_finite in F. Qed.

Lemma dekker_rounded a b : double a -> double b -> two_to (-969) <= abs (a * b) ->
  let h x := x ⊖ x ⊗ (two_to 27 + 1) ⊕ x ⊗ (two_to 27 + 1) in let t x := x ⊖ h x in
  a * b = a ⊗ b + (h a ⊗ h b ⊖ a ⊗ b ⊕ h a ⊗ t b ⊕ h b ⊗ t a ⊕ t a ⊗ t b).
Proof.
  intros A B L h t. rewrite (Rmult_comm (h b)). replace (h a ⊗ h b - a ⊗ b) with (- (a ⊗ b) + h a ⊗ h b) by lra.
  exact (proj1 (Dekker radix2 (-1074) 53 _ ltac:(lia) eq_refl a b A B (or_introl eq_refl)) (or_intror L)).
Qed.

Lemma dekker a b : finite (product_error a b) -> two_to (-968) <= abs (value (a * b)%float) ->
  value a * value b = value (a * b)%float + value (product_error a b).
Proof.
  intros F L. assert (Large : two_to (-969) <= abs (value a * value b)).
  { destruct (times_finite _ _ (error_finite _ _ F)) as (_ & _ & E). rewrite E in L. apply Rnot_lt_le; intros S%Rlt_le.
    apply (abs_round_le_generic radix2 (FLT_exp (-1074) 53) ZnearestE) in S; [| now apply double_power].
    assert (two_to (-969) < two_to (-968)) by now apply bpow_lt. lra. }
  clear L. unfold product_error, head_of in *. pose proof splitter_value as V.
  revert F V; generalize SPLITTER; intros s F V. unwind. rewrite V.
  exact (dekker_rounded _ _ (double_value a) (double_value b) Large).
Qed.

Theorem F6_product_error_holds : F6_product_error.
Proof. intros a b S. apply safe_spec in S as []; [now apply dekker | eapply error_finite, safe_finite, S]. Qed.

Lemma sum_sign a b :
  double a -> double b -> (0 < a + b -> 0 < a ⊕ b) /\ (a + b < 0 -> a ⊕ b < 0) /\ (a + b = 0 -> a ⊕ b = 0).
Proof. intros A B. generalize (sum_error a b A B); rewrite u_value; intros; by_cases. Qed.

Lemma excess_sign a b z : safe (a * b)%float (product_excess a b z) = true ->
  finite a /\ value a <> 0 /\
  (0 < value (product_excess a b z) <-> value z < value a * value b) /\
  (value (product_excess a b z) < 0 <-> value a * value b < value z).
Proof.
  intros S. pose proof (safe_finite _ _ S) as F. unfold product_excess in *.
  apply plus_finite in F as (Fe & (Fp & _ & D)%minus_finite & ->). rewrite D.
  apply safe_spec in S as [L _]; auto. pose proof (dekker a b Fe L) as E.
  destruct (times_finite _ _ Fp) as (A & _ & P). split; auto. split.
  { intros Z. rewrite P, Z, Rmult_0_l, fl_exact, Rabs_R0 in L by auto. now apply (Rle_not_lt _ _ L), bpow_gt_0. }
  assert (N : abs (value (a * b)%float - value a * value b) <= abs (value z - value a * value b)).
  { rewrite P; apply round_N_pt; auto with typeclass_instances. }
  pose proof (sum_error (value (a * b)%float) (- value z) ltac:(auto) ltac:(auto)) as G. rewrite u_value in G.
  pose proof (sum_sign (value (product_error a b)) (value (a * b)%float ⊖ value z) ltac:(auto) ltac:(auto)) as K.
  clear D P L. unfold Rminus in *. revert N G. destruct (Rtotal_order (value z) (value (a * b)%float)) as [C | [C | C]].
  - rewrite (Rabs_pos_eq (value (a * b)%float + - value z)) by lra. intros N G%Rabs_le_inv.
    assert (value z < value a * value b /\ 0 < value (product_error a b) + (value (a * b)%float ⊕ - value z))
      by (clear K; by_cases). lra.
  - rewrite C, Rplus_opp_r, (fl_exact 0) in * by auto. intros _ _; lra.
  - rewrite (Rabs_left (value (a * b)%float + - value z)) by lra. intros N G%Rabs_le_inv.
    assert (value a * value b < value z /\ value (product_error a b) + (value (a * b)%float ⊕ - value z) < 0)
      by (clear K; by_cases). lra.
Qed.

Ltac no_overflow :=
  lazymatch goal with
  | |- within (_ + _)%float _ => eapply plus_within; [no_overflow .. | reflexivity]
  | |- within (_ - _)%float _ => eapply minus_within; [no_overflow .. | reflexivity]
  | |- within (_ * _)%float _ => eapply times_within; [no_overflow .. | reflexivity]
  | _ => eassumption
  end.

(* The rescaled operands are always safe. *)
Lemma moderate_safe a b z : within a 1 -> within b 1 -> within z 1 -> / 2 <= abs (value a) -> / 2 <= abs (value b) ->
  safe (a * b)%float (product_error a b) = true /\ safe (a * b)%float (product_excess a b z) = true.
Proof.
  intros A B Z La Lb. assert (S : within SPLITTER 28).
  { split; [now vm_compute |]. rewrite splitter_value. change (abs (134217728 + 1) <= 268435456). by_cases. }
  eassert (X : within (product_excess a b z) _) by (unfold product_excess, product_error, head_of; no_overflow).
  destruct X as [X _]. destruct (plus_finite _ _ X) as (E & _). pose proof (error_finite _ _ E) as P.
  rewrite !safe_spec by auto. enough (two_to (-968) <= abs (value (a * b)%float)) by auto.
  destruct (times_finite _ _ P) as (_ & _ & ->). apply Rle_trans with (two_to (-2)); [now apply bpow_le |].
  apply abs_round_ge_generic; auto with typeclass_instances; [now apply double_power |].
  rewrite Rabs_mult. change (two_to (-2)) with (/ 4). nra.
Qed.
