(* Along a path of regular symmetric systems, a linear function of the solution cannot jump over a level. *)

From Coq Require Import Classical.
From Ivreg Require Export LinearAlgebra.

Definition size1 p (x : vector) := ∑ k < p, abs (x k).

Lemma size1_nonneg p x : 0 <= size1 p x.
Proof. apply sum_nonneg; intros; apply Rabs_pos. Qed.

Lemma dot_size1 p x y : abs (dot p x y) <= size1 p x * size1 p y.
Proof.
  unfold size1 at 1; rewrite <- sum_scale_right. apply sum_abs; intros k K. apply abs_times; [lra |].
  apply (term_le_sum p (fun k => abs (y k))); auto using Rabs_pos.
Qed.

Lemma bounded_inverse p N : full_rank p p N -> (forall j k, N j k = N k j) ->
  exists C, 0 <= C /\ forall z, size1 p z <= C * size1 p (times p N z).
Proof.
  intros Rank Sym.
  enough (H : forall m, (m <= p)%nat -> exists C, 0 <= C /\ forall z, size1 m z <= C * size1 p (times p N z)) by auto.
  induction m; intros M; [exists 0; split; intros; unfold size1; simpl; lra |].
  destruct IHm as (C & Pos & Bound); [lia |]. destruct (solvable p N (identity m) Rank) as [l L].
  exists (C + size1 p l). split; [pose proof (size1_nonneg p l); lra |]. intros z.
  assert (E : z m = dot p l (times p N z)).
  { rewrite adjoint, <- (sum_identity p m z) by lia. apply dot_ext; auto. intros k <-%L. now apply dot_ext. }
  specialize (Bound z). pose proof (dot_size1 p l (times p N z)) as K. rewrite <- E in K.
  change (size1 (S m) z) with (size1 m z + abs (z m)). lra.
Qed.

Lemma continuous_sum n (f : nat -> R -> R) : (forall i, continuity (f i)) -> continuity (fun t => ∑ i < n, f i t).
Proof. intros F; induction n; simpl; [now apply continuity_const | now apply continuity_plus]. Qed.

Lemma continuous_abs f : continuity f -> continuity (fun t => abs (f t)).
Proof. intros F; apply (continuity_comp f abs F Rcontinuity_abs). Qed.

Ltac continuous :=
  repeat lazymatch goal with
  | |- continuity (fun _ => ?c) => now apply continuity_const
  | |- continuity (fun t => t) => apply derivable_continuous, derivable_id
  | |- continuity (fun t => sum _ _) => apply continuous_sum; intro
  | |- continuity (fun t => abs _) => apply continuous_abs
  | |- continuity (fun t => _ + _) => apply continuity_plus
  | |- continuity (fun t => _ - _) => apply continuity_minus
  | |- continuity (fun t => _ * _) => apply continuity_mult
  end.

Lemma stays_below f t0 c : continuity f -> f t0 < c -> exists r, 0 < r /\ forall t, abs (t - t0) < r -> f t < c.
Proof.
  intros F L. destruct (F t0 (c - f t0)) as (r & Pos & Near); [lra |]. exists r; split; auto. intros t T.
  destruct (Req_dec t0 t) as [<- | D]; auto. specialize (Near t (conj (conj I D) T)). apply Rabs_lt_inv in Near; lra.
Qed.

Lemma connected (P : R -> Prop) :
  (forall s, 0 <= s <= 1 -> exists r, 0 < r /\ forall t, 0 <= t <= 1 -> abs (t - s) < r -> P t <-> P s) -> P 0 -> P 1.
Proof.
  intros Local Start. pose (E t := 0 <= t <= 1 /\ P t). assert (E0 : E 0) by (split; auto; lra).
  destruct (completeness E) as (s & Upper & Least); [exists 1; now intros t [[]] | eauto |].
  assert (S : 0 <= s <= 1) by (split; [auto | apply Least; now intros t [[]]]).
  destruct (Local s S) as (r & Pos & Same). assert (Ps : P s).
  { apply NNPP; intros Not. enough (s <= s - r) by lra. apply Least; intros t Et. pose proof (Upper t Et).
    apply Rnot_lt_le; intros T. apply Not, (Same t); try apply Et. by_cases. }
  destruct (Rlt_or_le (1 - s) r); [apply Same; auto; by_cases |].
  enough (s + r / 2 <= s) by lra. apply Upper; split; [lra | apply Same; auto; by_cases].
Qed.

Section Path.
Variables (p : nat) (N : R -> matrix) (b : R -> vector) (a : vector) (level : R).
Definition solves t θ := ∀ j < p, times p (N t) θ j = b t j.
Hypothesis continuous_N : forall j k, continuity (fun t => N t j k).
Hypothesis continuous_b : forall j, continuity (fun t => b t j).
Hypothesis symmetric : forall t j k, N t j k = N t k j.
Hypothesis regular : forall t, 0 <= t <= 1 -> full_rank p p (N t).
Hypothesis avoids : forall t θ, 0 <= t <= 1 -> solves t θ -> dot p a θ <> level.

Lemma solution_near s φ gap : 0 <= s <= 1 -> solves s φ -> 0 < gap ->
  exists r, 0 < r /\ forall t θ, abs (t - s) < r -> solves t θ -> abs (dot p a θ - dot p a φ) < gap.
Proof.
  intros S Φ Gap. destruct (bounded_inverse p (N s) (regular s S) (symmetric s)) as (C & Pos & Bound).
  pose (residual t := size1 p (fun j => b t j - times p (N t) φ j)).
  pose (change t := ∑ j < p, size1 p (fun k => N s j k - N t j k)).
  destruct (stays_below (fun t => 2 * C * size1 p a * residual t) s gap) as (r1 & R1 & Small1).
  { unfold residual, size1, times. continuous; auto. }
  { replace (residual s) with 0; [lra |]. symmetry; apply sum_zero; intros j ->%Φ. by_cases. }
  destruct (stays_below (fun t => C * change t) s (/ 2)) as (r2 & R2 & Small2).
  { unfold change, size1. continuous; auto. }
  { replace (change s) with 0; [lra |]. symmetry; apply sum_zero; intros; apply sum_zero; intros; by_cases. }
  exists (Rmin r1 r2); split; [now apply Rmin_pos |]. intros t θ [T1%Small1 T2%Small2]%Rmin_Rgt_l Θ.
  set (z := minus θ φ). assert (K : size1 p (times p (N s) z) <= residual t + change t * size1 p z).
  { unfold residual, change. rewrite <- sum_scale_right. unfold size1 at 1 2. rewrite <- sum_plus.
    apply sum_le; intros j J.
    replace (times p (N s) z j) with (b t j - times p (N t) φ j + dot p (fun k => N s j k - N t j k) z).
    - apply abs_plus; [lra | apply dot_size1].
    - rewrite <- Θ by auto. unfold z, times. generalize (N s j) (N t j); intros. linear p. }
  apply (Rmult_le_compat_l C) in K; auto. specialize (Bound z). pose proof (size1_nonneg p z).
  pose proof (size1_nonneg p a).
  assert (size1 p z <= 2 * C * residual t) by nra.
  replace (_ - _) with (dot p a z) by (unfold z; linear p). eapply Rle_lt_trans; [apply dot_size1 | nra].
Qed.

Lemma same_side θ0 θ1 : solves 0 θ0 -> solves 1 θ1 -> dot p a θ0 < level -> dot p a θ1 < level.
Proof.
  intros Θ0 Θ1 Start. apply Rnot_le_lt; intros End.
  enough (~ exists θ, solves 1 θ /\ level <= dot p a θ) by eauto.
  assert (Local : forall s φ, 0 <= s <= 1 -> solves s φ -> exists r, 0 < r /\
            forall t θ, abs (t - s) < r -> solves t θ -> level <= dot p a θ <-> level <= dot p a φ).
  { intros s φ S Φ. destruct (solution_near s φ (abs (dot p a φ - level))) as (r & Pos & Near); auto.
    - apply Rabs_pos_lt, Rminus_eq_contra; eauto.
    - exists r; split; auto. intros t θ T Θ. generalize (Near t θ T Θ); clear; intros; by_cases. }
  assert (Here : forall s r, 0 < r -> abs (s - s) < r) by (clear; intros; by_cases).
  apply (connected (fun t => ~ exists θ, solves t θ /\ level <= dot p a θ)).
  - intros s S. destruct (solvable p (N s) (b s) (regular s S)) as [φ Φ]. destruct (Local s φ S Φ) as (r & Pos & Same).
    exists r; split; auto. intros t T Near. destruct (solvable p (N t) (b t) (regular t T)) as [θ Θ].
    split; intros Not (x & X & L); apply Not.
    + exists θ; split; auto. apply (Same t θ), (Same s x); auto.
    + exists φ; split; auto. apply (Same t x); auto.
  - intros (θ & Θ & L). destruct (Local 0 θ0) as (r & Pos & Same); [lra | auto |]. apply (Same 0 θ) in L; auto; lra.
Qed.
End Path.
