(* Square systems of full rank are solvable, and least-squares fits are the solutions of the normal equations. *)

From Coq Require Import Classical.
From Ivreg Require Export Sums.

Definition extended p (x : vector) c : vector := fun k => if Nat.ltb k p then x k else c.

Lemma extended_below p x c k : (k < p)%nat -> extended p x c k = x k.
Proof. unfold extended; now intros ->%Nat.ltb_lt. Qed.

Lemma extended_last p x c : extended p x c p = c.
Proof. unfold extended; now rewrite Nat.ltb_irrefl. Qed.

Lemma times_extended p A x c i : times (S p) A (extended p x c) i = times p A x i + A i p * c.
Proof. unfold times; simpl. rewrite extended_last; f_equal. apply dot_ext; auto using extended_below. Qed.

(* Gaussian elimination: p equations in p + 1 unknowns have a solution other than zero. *)
Lemma underdetermined p : forall A, exists x, (exists k, (k <= p)%nat /\ x k <> 0) /\ ∀ i < p, times (S p) A x i = 0.
Proof.
  induction p; intros A.
  { exists (fun _ => 1); split; [exists 0%nat; split; auto; lra | lia]. }
  destruct (classic (exists r, (r < S p)%nat /\ A r (S p) <> 0)) as [(r & R & Pivot) | None].
  - pose (reduced := fun i k => A i k - A i (S p) / A r (S p) * A r k).
    destruct (IHp (fun i => reduced (if Nat.eqb i r then p else i))) as (x & (k & K & X) & Solves).
    exists (extended (S p) x (- times (S p) A x r / A r (S p))). split.
    { exists k; rewrite extended_below by lia; auto. }
    intros i I. rewrite times_extended. destruct (Nat.eq_dec i r) as [-> | Other]; [now field |].
    assert (E : times (S p) reduced x i = 0).
    { destruct (Nat.eq_dec i p) as [-> |]; [rewrite <- (Solves r) by lia | rewrite <- (Solves i) by lia]; unfold times.
      - now rewrite Nat.eqb_refl.
      - now apply Nat.eqb_neq in Other as ->. }
    rewrite <- E. unfold times, reduced. generalize (A i (S p)) (A r (S p)); intros c d. generalize (S p); intros m.
    linear m.
  - exists (extended (S p) (fun _ => 0) 1). split; [exists (S p); rewrite extended_last; split; auto; lra |].
    intros i I. rewrite times_extended, times_zero by auto. destruct (Req_dec (A i (S p)) 0); [lra | exfalso; eauto].
Qed.

Lemma solvable p A b : full_rank p p A -> exists x, ∀ i < p, times p A x i = b i.
Proof.
  intros Rank. destruct (underdetermined p (fun i => extended p (A i) (b i))) as (x & (k & K & X) & Solves).
  assert (E : ∀ i < p, times p A x i + b i * x p = 0).
  { intros i I; rewrite <- (Solves i I). unfold times; simpl. rewrite extended_last; f_equal.
    apply dot_ext; auto. intros; now rewrite extended_below. }
  assert (Last : x p <> 0).
  { intros Z. apply X. destruct (Nat.eq_dec k p) as [-> |]; auto. apply Rank; [| lia]. intros i I%E.
    rewrite Z in I; lra. }
  exists (fun k => 0 + - / x p * x k). intros i I%E. rewrite (times_line p A (fun _ => 0)), times_zero by auto.
  replace (times p A x i) with (- b i * x p) by lra. now field.
Qed.

Lemma gram_rank n p A : full_rank n p A -> full_rank p p (gram n A).
Proof.
  intros Rank x Z. apply Rank, square_zero. rewrite <- gram_form. right; apply sum_zero.
  intros k K; rewrite Z; auto; lra.
Qed.

Lemma right_factor_rank n p A T : full_rank n p (product p A T) -> full_rank p p T.
Proof. intros Rank x Z. apply Rank; intros. rewrite times_product. now apply times_zero. Qed.

Lemma left_factor_rank n p A T : full_rank n p (product p A T) -> full_rank n p A.
Proof.
  intros Rank x Z k K. destruct (solvable p T x (right_factor_rank _ _ _ _ Rank)) as [c C].
  rewrite <- C by auto. apply times_zero, Rank. intros i I. rewrite times_product, (times_ext _ _ _ x); auto.
Qed.

Lemma normal_equations n p A y θ :
  least_squares n p A y θ <-> forall d, dot n (minus y (times p A θ)) (times p A d) = 0.
Proof.
  set (r := minus y (times p A θ)). split.
  - intros Least d.
    enough (dot n r (times p A d) * dot n r (times p A d) <= 0 * dot n (times p A d) (times p A d)) by nra.
    apply discriminant; [apply square_nonneg |]. intros t. specialize (Least (fun k => θ k + t * d k)). fold r in Least.
    rewrite (norm_ext n (minus _ _) (fun i => r i + - t * times p A d i)) in Least
      by (intros; unfold r, minus; rewrite times_line; ring).
    apply sqrt_le_0 in Least; try apply square_nonneg. rewrite square_line in Least; lra.
  - intros Normal other.
    rewrite (norm_ext n (minus y (times p A other)) (fun i => r i + 1 * times p A (minus θ other) i))
      by (intros; rewrite times_minus; unfold r, minus; ring).
    apply sqrt_le_1_alt. rewrite square_line, Normal. pose proof (square_nonneg n (times p A (minus θ other))).
    fold r; lra.
Qed.

Lemma dot_minus n x y z : dot n (minus x y) z = dot n x z - dot n y z.
Proof. linear n. Qed.

(* Gram and Schmidt: the normal equations have a solution at any rank. *)
Lemma normal_solution n A p : forall y, exists θ, ∀ k < p, dot n (column A k) (minus y (times p A θ)) = 0.
Proof.
  induction p; intros y; [exists y; lia |]. destruct (IHp y) as [θ R], (IHp (column A p)) as [φ Q].
  set (r := minus y _) in R; set (q := minus (column A p) _) in Q. pose (s := dot n q r / dot n q q).
  exists (extended p (fun k => θ k + - s * φ k) s). set (rest := minus y _).
  assert (E : forall x, dot n x rest = dot n x r - s * dot n x q).
  { intros x. rewrite (dot_ext n x rest x (fun i => r i - s * q i)); [clearbody r q s; linear n | auto |].
    intros; unfold rest, r, q, minus, column. rewrite times_extended, times_line; ring. }
  assert (Earlier : ∀ k < p, dot n (column A k) rest = 0) by (intros; rewrite E, R, Q by auto; ring).
  assert (Last : dot n q rest = 0).
  { destruct (Req_dec (dot n q q) 0) as [Z |]; [| rewrite E; unfold s; now field].
    apply sum_zero; intros. rewrite (square_zero n q); auto; lra. }
  intros k K. destruct (Nat.eq_dec k p) as [-> |]; [| apply Earlier; lia].
  unfold q in Last. rewrite dot_minus, (dot_sym n (times _ _ _)), adjoint in Last.
  replace (dot p _ φ) with 0 in Last; [lra |]. symmetry; apply sum_zero; intros j J%Earlier.
  change (transposed n A rest j) with (dot n (column A j) rest). rewrite J; ring.
Qed.

Lemma fit_exists n p A y : exists θ, least_squares n p A y θ.
Proof.
  destruct (normal_solution n A p y) as [θ E]. exists θ. apply normal_equations; intros d. rewrite adjoint.
  apply sum_zero; intros k K. apply Rmult_eq_0_compat_r, (E k K).
Qed.

(* a·θ = g·y for g = A z, if AᵀA z = a. *)
Lemma fit_weights n p A a z y θ : (∀ k < p, times p (gram n A) z k = a k) -> least_squares n p A y θ ->
  dot p a θ = dot n (times p A z) y.
Proof.
  intros Z Fit. pose proof (proj1 (normal_equations _ _ _ _ _) Fit z) as E. rewrite dot_minus, <- gram_form in E.
  rewrite (dot_ext p θ _ θ a) in E by auto. rewrite (dot_sym p), (dot_sym n); lra.
Qed.
