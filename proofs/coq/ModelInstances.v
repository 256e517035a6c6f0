(* Each theorem on the models, applied to a small problem that meets its hypotheses. *)

From Ivreg Require Import Ends Predictors Quantiles Recursion.

(* Goes through every value of a small index. *)
Ltac each_index := let i := fresh "i" in intros i ?; do 5 (try (destruct i as [| i]; [| try (exfalso; lia)])).
Ltac expand := cbv [dot sum times transposed product gram column minus absolute identity Nat.eqb Nat.ltb Nat.leb].
Ltac short := apply norm_at_most; [lra | expand].

(** Four rows and two orthonormal columns. The outcomes lie in [0, 2], except that the last is open above. *)

Definition B : matrix := fun i k => match k, i with 1%nat, (0 | 1)%nat => - / 2 | _, _ => / 2 end.
Definition query : vector := fun k => match k with O => 0 | _ => 2 end.
Definition weights : vector := fun i => match i with (0 | 1)%nat => -1 | _ => 1 end.
Definition Y := {| lo := fun _ => 0; hi := fun _ => 2; open_below := fun _ => False; open_above := eq 3%nat |}.

Definition two := allowed_small 2 eq_refl.

Lemma gamma_two : 0 <= gamma 2 <= / 1024.
Proof.
  split; [apply gamma_nonneg, two |].
  apply round_le_generic; auto with typeclass_instances; [now apply (double_power (-10)) |].
  unfold exact_gamma; change (real 2) with 2; rewrite u_value; lra.
Qed.

Definition whitened : whitening 4 2 B.
  refine {| guess := identity; refinement := identity; Q_ := B; distances := fun _ => / 100;
            computed := / 100; shift := 2 / 100; defect := 6 / 100 |}.
  - abstract (each_index; short; unfold B; lra).
  - abstract (split; [lra |]; each_index; expand; unfold B; by_cases).
  - abstract (short; rewrite Rabs_R0, Rabs_R1; lra).
  - abstract lra.
Defined.

Definition measured : norms 4 2 B.
  refine {| B_ := B; sizes := fun _ => 1; errors := fun _ => / 100 |}; abstract (each_index; short; unfold B; lra).
Defined.

Lemma product_errors_small : 0 <= product_errors measured query <= 3 / 100.
Proof.
  pose proof gamma_two; pose proof η_small; pose proof u_small. unfold product_errors, real; simpl. by_cases.
Qed.

Definition solving : solution whitened measured query.
  refine {| v_ := query; v_radius := fun _ => 0; z_ := query; z_radius := fun _ => 0; miss := / 5 |}.
  1, 2: abstract (each_index; unfold factor; cbn [whitened guess refinement]; expand; unfold query; by_cases).
  abstract (assert (norm 2 (fun _ => 0) <= 0) by (short; lra); assert (norm 2 query <= 2) by (short; unfold query; lra);
            pose proof product_errors_small; cbn [defect whitened sum]; lra).
Defined.

Definition halved : halves 4 Y.
  refine {| l_ := fun _ => 0; h_ := fun _ => 1; end_errors := fun _ => / 100; outcome_size := 2; outcome_error :=
    / 50 |}.
  - abstract (intros; simpl; repeat split; try lra; now apply double_integer).
  - abstract (intros; simpl; split; by_cases).
  - abstract (short; rewrite Rmax_left; lra).
  - abstract (short; lra).
Defined.

Lemma rounded : rounded_product measured query weights.
Proof.
  intros i I. replace (weights i - _) with 0
    by (revert i I; each_index; cbn [B_ measured]; expand; unfold B, query, weights; lra).
  rewrite Rabs_R0. pose proof gamma_two. apply Rplus_le_le_0_compat; auto. apply Rmult_le_pos; [lra |].
  apply sum_nonneg; unfold absolute; auto.
Qed.

Definition whole_run : run 4 4 2 B query Y.
  refine {| first_pass := whitened; design := measured; solved := solving; outcomes := halved;
            g_ := weights; reach_ := weights; centre := Ball 0 0; spread := Ball 4 0; loss := 2;
            shapes := conj (le_n 4) two; weights_bound := conj rounded rounded |}.
  - abstract (repeat split; try (now apply double_integer); unfold m_, r_; cbn [halved h_ l_ mid rad]; expand;
              rewrite ?Rplus_0_r, ?Rminus_0_r, fl_exact by (now apply double_integer); unfold weights; by_cases).
  - abstract (split; [now apply double_integer |]; pose proof product_errors_small; unfold least_loss;
              cbn [halved outcome_size outcome_error solving miss z_ measured sizes sum query]; rewrite u_value;
                by_cases).
Defined.

Example S0_sharpness_instance := S0_sharpness_holds 4%nat Y weights ltac:(intros; simpl; lra).
Example S2_products_instance := S2_products_holds _ _ _ measured query weights two rounded.
Example S3_rank_instance := S3_rank_holds _ _ _ whitened.
Example S4_weights_instance := S4_weights_holds _ _ _ _ _ _ _ solving (le_n 4) two.
Example S5_ends_instance := S5_ends_holds _ _ halved weights weights 0 2 1
  ltac:(short; lra) ltac:(short; unfold weights; lra) (or_introl eq_refl).

Example S0_coordinates_instance : exists θ φ,
  least_squares 4 2 (fun i k => 1 * product 2 B identity i k) weights φ /\
    dot 2 query θ = dot 2 (transposed 2 identity query) φ.
Proof.
  destruct (fit_exists 4 2 (fun i k => 1 * B i k) weights) as [θ Fit]. exists θ.
  apply (S0_coordinates_holds 4%nat 2%nat B identity (fun _ => 1)); auto.
  intros x Z. generalize (Z 0%nat ltac:(lia)) (Z 2%nat ltac:(lia)). expand; unfold B. intros ? ?; each_index; lra.
Qed.

(* Here the lower end is proved finite, and the upper end infinite. *)
Example S7_bounds_instance :
  let possible x := exists y, inside 4 Y y /\ exists θ,
    least_squares 4 2 B (fun i => if Nat.ltb i 4 then y i else 0) θ /\ x = (dot 2 query θ + 0) * two_to 0 in
  (exists bound, forall x, possible x -> bound <= x) /\ (forall bound, exists x, possible x /\ bound < x).
Proof.
  destruct (S7_bounds_holds _ _ _ _ _ _ 0%Z 0 None whole_run eq_refl) as (_ & Low & _ & _ & High & _). split.
  - eexists; apply Low. intros i _; split; [intros <-; unfold opposite; simpl; lra | intros []].
  - apply High. exists 3%nat; split; auto. left; simpl; split; [easy | lra].
Qed.

(** One row with x in [9/10, 11/10] and y = 1: every fit of y = θx is below 2. *)

Definition uncertain := {| x_centre := fun _ => 1; x_radius := fun _ => / 10; y_centre := 1; y_radius := 0 |}.
Definition ones : vector := fun _ => 1.
Definition twos : vector := fun _ => 2.
Definition guessed := {| u0 := 1; e0 := -1; ρ := -2; α := / 2; α' := / 2; γ := 1; γ' := 1;
                         τ := ones; τ' := ones; ω := ones; ω' := ones; top := / 20 |}.

Lemma guessed_admissible : admissible 1 twos ones uncertain guessed.
Proof.
  unfold admissible, in_row; expand; simpl; unfold ones, twos. repeat split; try lra.
  intros x y [X Z%Rabs_le_inv]. pose proof (Rabs_le_inv _ _ (X 0%nat (le_n 1))). replace y with 1 by lra. nra.
Qed.

Lemma centre_inside : in_row 1 uncertain ones 1.
Proof. split; intros; unfold ones; simpl; by_cases. Qed.

Example X1_one_row_instance := X1_one_row_holds _ _ _ _ _ _ _ ones guessed_admissible centre_inside.

Example X3_certificate_instance X y : (∀ i < 1, in_row 1 uncertain (X i) (y i)) ->
  exists fit, weighted_fit 1 1 ones X y fit /\ dot 1 ones fit < dot 1 ones twos /\
              forall other, weighted_fit 1 1 ones X y other -> ∀ j < 1, other j = fit j.
Proof.
  apply (X3_certificate_holds 1%nat 1%nat ones twos ones ones (fun _ => uncertain) (fun _ => guessed)).
  - split; [unfold ones; lra | apply guessed_admissible].
  - intros v; expand; unfold ones at 1; intros Z. replace (v 0%nat) with 0 by lra.
    unfold row_k, row_G; expand; simpl; unfold ones, twos. rewrite Rabs_R1; lra.
  - intros v; expand; unfold ones at 1; intros; nra.
  - exists (fun _ => ones), ones, ones. split; [intros; apply centre_inside |].
    split; [intros j _ |]; expand; unfold ones, twos; lra.
Qed.

(** The median of outcomes in [0, 2], one of them open above, is not 3. *)

Example R3_exclusion_instance y : inside 4 Y y ->
  exists better, check_loss 4 1 (/ 2) ones (fun _ => ones) y better
    < check_loss 4 1 (/ 2) ones (fun _ => ones) y (fun _ => 3).
Proof.
  apply (R3_exclusion_holds _ _ _ _ _ Y (fun i => if Nat.eqb i 3 then Free else Above) ones).
  - intros; unfold ones; lra.
  - each_index; try easy; expand; unfold ones; simpl; intros _; split; (easy || lra).
  - now each_index.
  - expand; unfold slope, check, ones; by_cases.
Qed.

(** Two steps with momentum. *)

Definition batch_step := {| size := / 8; count := 4; batch := B; row := fun t => t |}.
Definition two_steps features :=
  followed 2 4 (/ 2) features _ _ _ _ (one_step _ _ _ _ batch_step) (one_step _ _ _ _ batch_step).

Example T1_batches_instance := T1_batches_holds 4%nat 2%nat 4%nat _ _ _ weights query (or_introl eq_refl) (two_steps _)
  ltac:(now intros s [<- | [<- | []]]).
Example T1_full_batch_instance :=
  T1_full_batch_holds 4%nat 2%nat 4%nat _ B _ _ weights query (or_introl eq_refl) (two_steps _)
  ltac:(now intros s [<- | [<- | []]]).
