(* Each theorem on floating point, applied to numbers that meet its hypotheses. *)

From Ivreg Require Import Directed Balls.

Lemma number_value m e : finite (number m e) -> value (number m e) = IZR m ⊗ two_to e.
Proof.
  intros F. generalize (binary_normalize_correct 53 1024 _ _ mode_NE m e false). cbv zeta. fold (number m e).
  case Rlt_bool; [now intros [] | now destruct (number m e)].
Qed.

Ltac small_double := apply double_integer; easy.

Definition one := number 1 0.
Definition three := number 3 0.
Definition least := number 1 (-1074).
Definition large := number (2 ^ 53 - 1) 971.
Definition odd := number (2 ^ 52 + 1) 0.

Lemma one_value : value one = 1.
Proof. unfold one; rewrite number_value, Rmult_1_r by now vm_compute. apply fl_exact; small_double. Qed.

Lemma three_value : value three = 3.
Proof. unfold three; rewrite number_value, Rmult_1_r by now vm_compute. apply fl_exact; small_double. Qed.

Ltac computed := now vm_compute.

Example F1_rounding_instance := proj2 F1_rounding_holds 1 3 ltac:(small_double) ltac:(small_double).
Example F1_overflow_instance := proj1 (F1_overflow_holds one least) ltac:(computed).
Example F3_sums_instance := F3_sums_holds large large ltac:(computed) ltac:(computed).
Example F4_scalings_instance := F4_scalings_holds three (-1075)%Z ltac:(computed).
Example F6_product_error_instance := F6_product_error_holds odd odd ltac:(computed).
Example F7_products_instance := F7_products_holds least least ltac:(computed) ltac:(computed).
Example F8_quotients_instance := F8_quotients_holds one three ltac:(computed) ltac:(rewrite three_value; lra).
Example F8_roots_instance :=
  F8_roots_holds one three (or_introl one_value) ltac:(computed) ltac:(rewrite three_value; lra).
Example F9_sum_error_instance := F9_sum_error_holds one least ltac:(computed).

(* A dot product of length 2, with a fused multiply-add. *)
Definition fma_dot (x y : vector) := fl (x 0%nat * y 0%nat + x 1%nat ⊗ y 1%nat).

Lemma fma_evaluates x y : evaluates 2 [x 0%nat * y 0%nat; x 1%nat * y 1%nat] (fma_dot x y).
Proof. apply fused, rounded_term. Qed.

Lemma fma_computes x y : computed_dot 2 x y (fma_dot x y).
Proof. exists 2%nat; apply fma_evaluates. Qed.

Definition two := allowed_small 2 eq_refl.
Definition threes : vector := fun _ => 3.
Definition nines := fma_evaluates threes threes.

Example P1_any_order_instance := P1_any_order_holds _ _ _ nines two.
Example P1_dot_products_instance := P1_dot_products_holds _ _ _ _ (fma_computes threes threes) two.
Example P1_summation_error_instance :=
  P1_summation_error_holds _ _ _ _ 18 nines two two (le_n 2) ltac:(unfold threes; simpl; by_cases).
Example P2_upper_instance :=
  P2_upper_holds _ _ _ _ nines two two (le_n 2) ltac:(unfold threes; repeat apply Forall_cons; auto; lra).

Lemma near_three : encloses (Ball 3 1) (7 / 2).
Proof. repeat split; simpl; [small_double .. | by_cases]. Qed.

Example P3_balls_instance := P3_balls_holds _ _ _ _ near_three near_three.
Example P4_matrix_products_instance :=
  P4_matrix_products_holds (fun _ => fma_dot) true 2%nat _ _ _ _ (fun _ => fma_computes) two ltac:(discriminate)
    (fun _ _ => near_three) (fun _ _ => near_three).
