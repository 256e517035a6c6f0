(* R3: the exclusion rule. *)

From Ivreg Require Export Statements Sums.

Definition for_small (P : R -> Prop) := exists limit, 0 < limit /\ forall e, 0 < e <= limit -> P e.

Lemma all_for_small n (P : nat -> R -> Prop) : (∀ i < n, for_small (P i)) -> for_small (fun e => ∀ i < n, P i e).
Proof.
  induction n; intros H; [exists 1; split; [lra | lia] |].
  destruct IHn as (a & A & Earlier), (H n) as (b & B & Last); auto. exists (Rmin a b); split; [now apply Rmin_pos |].
  intros e E i I. pose proof (Rmin_l a b); pose proof (Rmin_r a b).
  destruct (Nat.eq_dec i n) as [-> |]; [apply Last | apply Earlier]; lia || lra.
Qed.

Lemma keeps_sign r g : 0 < r -> for_small (fun e => abs (e * g) <= r).
Proof.
  intros R. pose proof (Rabs_pos g). exists (r / (abs g + 1)). split; [apply Rdiv_lt_0_compat; lra |]. intros e E.
  assert (r / (abs g + 1) * (abs g + 1) = r) by (field; lra). rewrite Rabs_mult, (Rabs_pos_eq e); nra.
Qed.

Lemma check_form τ r : check τ r = (τ - / 2) * r + abs r / 2.
Proof. unfold check; by_cases. Qed.

Lemma one_row τ place r g : (place = Above -> r < 0) -> (place = Below -> 0 < r) ->
  for_small (fun e => check τ (r + e * g) <= check τ r + e * slope τ place g).
Proof.
  intros A B. destruct place; simpl.
  - destruct (keeps_sign (- r) g) as (l & L & Small); [specialize (A eq_refl); lra |].
    exists l; split; auto. intros e E%Small. rewrite !check_form. by_cases.
  - destruct (keeps_sign r g) as (l & L & Small); auto.
    exists l; split; auto. intros e E%Small. rewrite !check_form. by_cases.
  - exists 1; split; [lra |]. intros e E. rewrite !check_form. pose proof (Rabs_triang r (e * g)) as T.
    rewrite Rabs_mult, (Rabs_pos_eq e) in T; lra.
Qed.

Theorem R3_exclusion_holds : R3_exclusion.
Proof.
  intros n p τ w X Y places m θ y W A B G Inside. pose (r i := y i - times p X θ i). pose (g := times p X m).
  destruct (all_for_small n (fun i e => check τ (r i + e * g i) <= check τ (r i) + e * slope τ (places i) (g i)))
    as (e & E & Small).
  { intros i I. destruct (Inside i I) as [Lo Hi].
    apply one_row; [intros []%A | intros []%B]; auto; unfold r; [destruct Hi | destruct Lo]; tauto || lra. }
  exists (fun k => θ k + - e * m k).
  apply Rle_lt_trans with (check_loss n p τ w X y θ + e * ∑ i < n, slope τ (places i) (w i * g i)); [| unfold g; nra].
  unfold check_loss; rewrite <- sum_scale, <- sum_plus. apply sum_le; intros i I.
  replace (y i - times p X (fun _ => _) i) with (r i + e * g i) by (rewrite times_line; unfold r, g; ring).
  replace (slope τ (places i) (w i * g i)) with (w i * slope τ (places i) (g i)).
  - pose proof (Rmult_le_compat_l _ _ _ (W i I) (Small e ltac:(lra) i I)). fold (r i); lra.
  - destruct (places i); simpl; rewrite ?check_form, ?Rabs_mult, ?(Rabs_pos_eq (w i)) by auto; lra.
Qed.
