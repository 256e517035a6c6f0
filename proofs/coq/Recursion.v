(* T1, and the associativity behind T2: the composed matrices give the optimiser's iterate. *)

From Ivreg Require Export Statements Sums.

Section Recursion.
Variables (m p d : nat) (β : R) (features : step -> matrix) (y w : vector).
Hypothesis shape : state_length p β d.

(* The vector x holds θ, and also v unless the state leaves it out. *)
Definition stores (x : vector) (now : vector * vector) :=
  ∀ k < p, x k = fst now k /\ (d = (p + p)%nat -> x (p + k)%nat = snd now k).

Definition applied T (x : vector) : vector := fun i => times d (state T) x i + times m (inputs T) w i.

(* The step's features turn the input w into Hᵀy. *)
Definition feeds s := ∀ k < p, times m (features s) w k = transposed (count s) (batch s) (fun t => y (row s t)) k.

Lemma upper_half k : Nat.ltb (p + k) p = false /\ (p + k - p = k)%nat.
Proof. split; [apply Nat.ltb_ge |]; lia. Qed.

Lemma step_row s x θ v i : stores x (θ, v) -> times d (step_matrix p β s) x i
  = ∑ j < p, step_matrix p β s i j * θ j + ∑ j < p, step_matrix p β s i (p + j)%nat * v j.
Proof.
  intros X. unfold times. destruct shape as [D | [D Z]]; rewrite D.
  - rewrite sum_split. f_equal; apply dot_ext; auto; intros; now apply X.
  - rewrite <- (Rplus_0_r (sum _ _)). f_equal; [apply dot_ext; auto; apply X | symmetry; apply sum_zero].
    intros j _. unfold step_matrix. rewrite (proj1 (upper_half j)), Z. destruct Nat.ltb; ring.
Qed.

Lemma one_step_stores s x now : feeds s -> stores x now ->
  stores (applied {| state := step_matrix p β s; inputs := step_inputs p β s (features s) |} x) (descend p β y now s).
Proof.
  destruct now as [θ v]. intros Feeds X k K. unfold applied; cbn [state inputs descend fst snd].
  rewrite !(step_row s x θ v) by auto. set (G := gram (count s) (batch s)).
  replace (transposed _ _ _ k) with (times p G θ k - times m (features s) w k).
  2: { unfold G; rewrite times_gram, Feeds by auto. unfold transposed. generalize (count s); intros c. linear c. }
  rewrite <- (sum_identity p k θ K), <- (sum_identity p k v K).
  unfold times, step_matrix, step_inputs; fold G. destruct (upper_half k) as [-> ->]. apply Nat.ltb_lt in K as ->.
  split; [| intros _].
  - rewrite (sum_ext p _ (fun j => identity k j * θ j + - (size s * (1 - β)) * (G k j * θ j)))
      by (intros j ->%Nat.ltb_lt; ring).
    rewrite (sum_ext p (fun j => _ * v j) (fun j => - (size s * β) * (identity k j * v j)))
      by (intros j _; destruct (upper_half j) as [-> ->]; ring).
    rewrite (sum_ext m _ (fun j => size s * (1 - β) * (features s k j * w j))) by (intros; ring).
    rewrite sum_plus, !sum_scale; ring.
  - rewrite (sum_ext p _ (fun j => (1 - β) * (G k j * θ j))) by (intros j ->%Nat.ltb_lt; ring).
    rewrite (sum_ext p (fun j => _ * v j) (fun j => β * (identity k j * v j)))
      by (intros j _; destruct (upper_half j) as [-> ->]; ring).
    rewrite (sum_ext m _ (fun j => - (1 - β) * (features s k j * w j))) by (intros; ring).
    rewrite !sum_scale; ring.
Qed.

(* The state and the inputs of the steps, taken one at a time. Every grouping gives these. *)
Definition carried (steps : list step) (x : vector) := fold_left (fun x s => times d (step_matrix p β s) x) steps x.
Definition driven (steps : list step) (x : vector) :=
  fold_left (fun x s => applied {| state := step_matrix p β s; inputs := step_inputs p β s (features s) |} x) steps x.

Lemma superposition steps : forall x a b, (∀ i < d, x i = a i + b i) ->
  ∀ i < d, driven steps x i = carried steps a i + driven steps b i.
Proof.
  induction steps as [| s steps IH]; intros x a b E; auto. apply IH. intros i I. unfold applied; cbn [state inputs].
  rewrite (times_ext _ _ _ _ _ E). unfold times. generalize (sum m (fun k => step_inputs p β s (features s) i k * w k)).
  intros; linear d.
Qed.

Lemma any_grouping steps T : composes p d β features steps T ->
  ∀ i < d, (forall x, times d (state T) x i = carried steps x i) /\
    times m (inputs T) w i = driven steps (fun _ => 0) i.
Proof.
  induction 1 as [| s | l l' first later _ First _ Later | l one other _ One _ Other]; intros i I; cbn [state inputs].
  - split; [intros; now apply sum_identity | apply sum_zero; intros; lra].
  - split; auto. simpl; unfold applied; cbn [state inputs]. rewrite (times_zero d) by auto; lra.
  - destruct (Later i I) as [State Inputs]. split.
    + intros x. unfold carried; rewrite fold_left_app; fold (carried l x). fold (carried l' (carried l x)).
      rewrite times_product, <- State. apply times_ext; intros; now apply First.
    + unfold driven at 1; rewrite fold_left_app.
      etransitivity; [| symmetry; apply (superposition l' _ (times m (inputs first) w) (fun _ => 0)); auto].
      * rewrite <- State, <- Inputs, <- times_product. unfold times; linear m.
      * intros j J. rewrite (proj2 (First j J)). now rewrite Rplus_0_r.
  - split; [now apply One | now apply Other].
Qed.

Lemma driven_stores steps : (forall s, In s steps -> feeds s) -> forall x now, stores x now ->
  stores (driven steps x) (fold_left (descend p β y) steps now).
Proof. induction steps; simpl; intros Feeds x now X; auto using one_step_stores. Qed.

Lemma affine steps T θ0 : composes p d β features steps T -> (forall s, In s steps -> feeds s) ->
  ∀ k < p, iterate p β y θ0 steps k = times m (inputs T) w k + times p (state T) θ0 k.
Proof.
  intros C Feeds k K. pose (x := fun i => if Nat.ltb i p then θ0 i else 0).
  assert (D : (k < d)%nat) by (destruct shape as [-> | [-> _]]; lia).
  assert (X : stores x (θ0, fun _ => 0)).
  { intros j J%Nat.ltb_lt. unfold x; now rewrite J, (proj1 (upper_half j)). }
  unfold iterate. rewrite <- (proj1 (driven_stores steps Feeds _ _ X k K)).
  rewrite (superposition steps x x (fun _ => 0)) by (auto; intros; lra).
  destruct (any_grouping _ _ C k D) as [<- <-]. rewrite Rplus_comm; f_equal.
  transitivity (times p (state T) x k); [| apply times_ext; apply X].
  destruct shape as [-> | [-> _]]; auto.
  unfold times; rewrite sum_split, (sum_zero p (fun i => _ * x (p + i)%nat)); [lra |].
  intros j _; unfold x; rewrite (proj1 (upper_half j)); lra.
Qed.
End Recursion.

Theorem T1_batches_holds : T1_batches.
Proof.
  intros n p d β steps T y θ0 Shape C Rows. apply (affine n p d β scattered y y); auto. intros s S k _.
  etransitivity; [apply (times_product (count s) n (fun k t => batch s t k) (fun t => identity (row s t))) |].
  apply dot_ext; auto. intros; apply sum_identity; auto.
Qed.

Theorem T1_full_batch_holds : T1_full_batch.
Proof.
  intros n p d β A steps T y θ0 Shape C Full k K. rewrite times_product.
  apply (affine p p d β (fun _ => identity)); auto. intros s (Count & Batch & Rows)%Full j J. rewrite Count, Batch.
  unfold times at 1; rewrite sum_identity by auto. apply dot_ext; auto.
Qed.
