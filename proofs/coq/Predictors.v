(* X1 and X3: the certificate for interval predictors. *)

From Ivreg Require Export Statements Continuity.

Lemma young a b g g' : 0 < g -> 1 <= g * g' -> 2 * a * b <= g * (a * a) + g' * (b * b).
Proof.
  intros G G'. apply Rmult_le_reg_l with g; auto. pose proof (Rle_0_sqr (g * a - b)). pose proof (Rle_0_sqr b).
  unfold Rsqr in *. assert (0 <= (g * g' - 1) * (b * b)) by (apply Rmult_le_pos; lra). lra.
Qed.

Lemma young_within δ r a b g g' :
  abs δ <= r -> 0 < g -> 1 <= g * g' -> 2 * δ * a * b <= r * (g * (a * a) + g' * (b * b)).
Proof.
  intros D%Rabs_le_inv G G'. pose proof (young a b g g' G G'). pose proof (young (- a) b g g' G G').
  assert (0 <= (r - δ) * (g * (a * a) + g' * (b * b) + 2 * a * b)) by (apply Rmult_le_pos; lra).
  assert (0 <= (r + δ) * (g * (a * a) + g' * (b * b) - 2 * a * b)) by (apply Rmult_le_pos; lra). lra.
Qed.

Lemma rank_one_form p c (x d v : vector) :
  dot p v (times p (fun j l => c * x j * x l - identity j l * d j) v)
  = c * (dot p v x * dot p v x) - ∑ j < p, d j * (v j * v j).
Proof.
  rewrite (dot_ext p v _ v (fun j => c * x j * dot p v x - d j * v j)); auto.
  - set (s := dot p v x) at 1 2. clearbody s. linear p.
  - intros j J. rewrite <- (sum_identity p j v J). unfold times; linear p.
Qed.

Theorem X1_one_row_holds : X1_one_row.
Proof.
  intros p θ λ I μ x y v ((A & A') & (G & G') & Each & Top) In. specialize (Top x y In). destruct In as [Terms Outcome].
  unfold row_k, row_M. cbv zeta in *. rewrite rank_one_form. set (m := 1 - α μ). set (excess := Rmax _ 0).
  set (t := dot p v x); set (t0 := dot p v (x_centre I)); set (width := dot p (x_radius I) (ω μ)).
  pose (spread := ∑ j < p, x_radius I j * ω' μ j * (v j * v j)).
  pose (curve := ∑ j < p, ρ μ ^ 2 * x_radius I j * τ' μ j / 2 * (v j * v j)).
  replace (∑ j < p, _ * (v j * v j)) with (curve + excess * width * spread)
    by (unfold curve, spread; clearbody excess width; linear p).
  pose proof (young t ((y - dot p θ x - dot p λ x - ρ μ) / 2) (α μ) (4 * α' μ) A ltac:(lra)) as Step1.
  assert (Step2 : e0 μ * dot p λ x - u0 μ * dot p θ x + ρ μ * t
    <= e0 μ * dot p λ (x_centre I) - u0 μ * dot p θ (x_centre I)
       + ∑ j < p, x_radius I j * (row_G θ λ μ j ^ 2 * τ' μ j + τ μ j) / 2 + dot p (row_b θ λ I μ) v + curve).
  { unfold t, curve, dot. rewrite <- !sum_scale, <- !sum_minus, <- !sum_plus. apply sum_le; intros j J.
    destruct (Each j J) as [[T T'] _]. pose proof (young_within _ _ 1 (row_G θ λ μ j + ρ μ * v j) _ _ (Terms j J) T T').
    unfold row_b, row_G in *; lra. }
  pose proof (Rabs_le_inv _ _ (abs_times _ _ _ _ (Rle_refl (abs (u0 μ))) Outcome)) as Step2'.
  assert (Cauchy : (t - t0) * (t - t0) <= spread * width).
  { apply discriminant.
    - apply sum_nonneg; intros j J. apply Rmult_le_pos; [eapply abs_nonneg; eauto | now apply Rlt_le, Each].
    - intros s. unfold t, t0, spread, width, dot. rewrite <- sum_minus, <- !sum_scale, <- sum_plus.
      apply sum_le; intros j J.
      destruct (Each j J) as [_ [W W']]. pose proof (young_within _ _ s (v j) _ _ (Terms j J) W W'). lra. }
  pose proof (young_within (- m) (abs m) t0 (t - t0) _ _ ltac:(rewrite Rabs_Ropp; lra) G G') as Step3.
  assert (Step3' : (abs m * γ' μ - m) * ((t - t0) * (t - t0)) <= excess * (spread * width)).
  { eapply Rle_trans; [apply Rmult_le_compat_r; [apply Rle_0_sqr | apply (Rmax_l _ 0)] |].
    apply Rmult_le_compat_l; [apply Rmax_r | auto]. }
  clearbody excess spread curve width t t0. set (am := abs m) in *; clearbody am. unfold m in *. lra.
Qed.

Lemma mixed_vector n p (w : vector) (b : nat -> vector) v :
  dot p (fun j => ∑ i < n, w i * b i j) v = ∑ i < n, w i * dot p (b i) v.
Proof. symmetry. etransitivity; [apply (adjoint n p b v w) |]. apply dot_ext; auto; intros; apply dot_sym. Qed.

Lemma mixed_matrix n p (w : vector) (M : nat -> matrix) v :
  dot p v (times p (fun j l => ∑ i < n, w i * M i j l) v) = ∑ i < n, w i * dot p v (times p (M i) v).
Proof.
  rewrite dot_sym, (dot_ext p _ v (fun j => ∑ i < n, w i * times p (M i) v j) v); auto.
  - rewrite mixed_vector. apply sum_ext; intros; now rewrite dot_sym.
  - intros j _. apply (mixed_vector n p w (fun i => M i j)).
Qed.

Lemma dot_line p (θ v x : vector) t : dot p (fun j => θ j + t * v j) x = dot p θ x + t * dot p v x.
Proof. linear p. Qed.

Section Normal.
Variables (n p : nat) (w : vector).
Hypothesis weights : ∀ i < n, 0 <= w i.

Definition normal (X : matrix) : matrix := fun j k => ∑ i < n, w i * (X i j * X i k).
Definition moment (X : matrix) (y : vector) : vector := fun j => ∑ i < n, w i * (X i j * y i).

Lemma normal_times X θ j : times p (normal X) θ j = ∑ i < n, w i * (X i j * dot p θ (X i)).
Proof.
  etransitivity; [apply (mixed_vector n p w (fun i k => X i j * X i k)) |]. apply sum_ext; intros; f_equal. linear p.
Qed.

Lemma fit_solves X y θ : weighted_fit n p w X y θ <-> ∀ j < p, times p (normal X) θ j = moment X y j.
Proof.
  assert (E : forall j, ∑ i < n, w i * X i j * (y i - dot p θ (X i)) = moment X y j - times p (normal X) θ j).
  { intros; rewrite normal_times. unfold moment; rewrite <- sum_minus. apply sum_ext; intros; ring. }
  split; intros H j J; specialize (H j J); specialize (E j); lra.
Qed.

Lemma weighted_fit_exists X y : exists θ, weighted_fit n p w X y θ.
Proof.
  destruct (normal_solution n (fun i j => sqrt (w i) * X i j) p (fun i => sqrt (w i) * y i)) as [θ E]. exists θ.
  intros j <-%E. apply sum_ext; intros i W%weights%sqrt_sqrt. unfold column, minus.
  replace (times _ _ _ _) with (sqrt (w i) * dot p θ (X i)) by (unfold times; linear p). rewrite <- W at 1; ring.
Qed.

Lemma tested X (r : vector) v :
  ∑ i < n, w i * (dot p v (X i) * r i) = dot p (fun j => ∑ i < n, w i * (X i j * r i)) v.
Proof. rewrite (mixed_vector n p w (fun i j => X i j * r i)). apply sum_ext; intros; f_equal. linear p. Qed.

Lemma null_rows X z : (∀ j < p, times p (normal X) z j = 0) -> ∀ i < n, w i * dot p z (X i) = 0.
Proof.
  intros Z i I. assert (S : ∑ i < n, w i * (dot p z (X i) * dot p z (X i)) = 0).
  { rewrite tested. apply sum_zero; intros j J. rewrite <- normal_times, Z by auto; ring. }
  assert (L : w i * (dot p z (X i) * dot p z (X i)) <= 0).
  { rewrite <- S. apply (term_le_sum n (fun i => w i * (dot p z (X i) * dot p z (X i)))); auto.
    intros; apply Rmult_le_pos; [auto | apply Rle_0_sqr]. }
  apply (Rmult_le_compat_l (w i)) in L; auto. apply Rsqr_0_uniq, Rle_antisym; [unfold Rsqr; lra | apply Rle_0_sqr].
Qed.

(* What the summed inequality says about one data set. *)
Variables (X : matrix) (y θ λ a b : vector) (K : R) (M : matrix).
Hypothesis inequality : forall v,
  ∑ i < n, w i * ((dot p λ (X i) + dot p v (X i)) * (y i - (dot p θ (X i) + dot p v (X i))))
  <= K + dot p b v - dot p v (times p M v).
Hypothesis negative : forall v, dot p a v = 0 -> K + dot p b v - dot p v (times p M v) < 0.
Hypothesis definite : forall v, dot p a v = 0 -> 0 < dot p v v -> 0 < dot p v (times p M v).

Lemma off_the_plane fit : weighted_fit n p w X y fit -> dot p a fit <> dot p a θ.
Proof.
  intros Fit On. pose proof (inequality (minus fit θ)) as L.
  rewrite (sum_ext n _ (fun i => w i * (dot p (fun j => λ j + 1 * minus fit θ j) (X i) * (y i - dot p fit (X i))))) in L
    by (intros; rewrite dot_line, dot_minus; ring).
  rewrite tested in L. unfold dot at 1 in L. rewrite sum_zero in L.
  - apply (Rle_not_lt _ _ L), negative. rewrite dot_sym, dot_minus, !(dot_sym p _ a); lra.
  - intros j J. apply Rmult_eq_0_compat_r. rewrite <- (Fit j J). apply sum_ext; intros; ring.
Qed.

Lemma certified_rank : full_rank p p (normal X).
Proof.
  intros z Z. destruct (Req_dec (dot p a z) 0) as [Along | Across].
  - apply square_zero, Rnot_lt_le; intros Curved%(definite z Along). set (m := dot p z (times p M z)) in *.
    pose (L := ∑ i < n, w i * (dot p λ (X i) * (y i - dot p θ (X i)))).
    assert (Line : forall t, L <= K + t * dot p b z - t * t * m).
    { intros t. eapply Rle_trans; [| eapply Rle_trans; [apply (inequality (fun j => t * z j)) |]]; right.
      - apply sum_ext; intros i I%(null_rows X z Z).
        replace (dot p (fun j => t * z j) (X i)) with (t * dot p z (X i)) by linear p.
        apply (Rmult_eq_compat_r (t * (y i - dot p θ (X i) - dot p λ (X i) - t * dot p z (X i)))) in I. lra.
      - rewrite (dot_ext p _ (times _ _ _) (fun j => t * z j) (fun j => t * times p M z j))
          by (auto; intros; unfold times; linear p).
        unfold m. generalize (times p M z); intros. linear p. }
    pose (q := (abs (K - L) + 1) / m). assert (Q : q * m = abs (K - L) + 1) by (unfold q; field; lra).
    pose proof (Rabs_pos (K - L)). assert (T : sqrt q * sqrt q * m = q * m) by (rewrite sqrt_sqrt; nra).
    pose proof (Line (sqrt q)); pose proof (Line (- sqrt q)); pose proof (Rle_abs (K - L)). lra.
  - destruct (weighted_fit_exists X y) as [fit Fit].
    destruct (off_the_plane (fun j => fit j + (dot p a θ - dot p a fit) / dot p a z * z j)).
    + apply fit_solves; intros j J. rewrite times_line, Z, (proj1 (fit_solves X y fit)) by auto. ring.
    + rewrite dot_sym, dot_line, !(dot_sym p _ a). now field.
Qed.
End Normal.

Lemma between x0 x1 c r t : 0 <= t <= 1 -> abs (x0 - c) <= r -> abs (x1 - c) <= r -> abs (x0 + t * (x1 - x0) - c) <= r.
Proof. intros T A%Rabs_le_inv B%Rabs_le_inv. apply Rabs_le; nra. Qed.

Lemma fit_ext n p w (X X' : matrix) (y y' θ : vector) : (forall i j, X i j = X' i j) -> (forall i, y i = y' i) ->
  weighted_fit n p w X y θ -> weighted_fit n p w X' y' θ.
Proof. intros E E' Fit j <-%Fit. apply sum_ext; intros. now rewrite E, E', (dot_ext p θ (X i) θ (X' i)). Qed.

Theorem X3_certificate_holds : X3_certificate.
Proof.
  intros n p w θ λ a I μ K b M in_box Rows Negative Definite (X0 & y0 & fit0 & In0 & Fit0 & Start) X1 y1 In1.
  assert (W : ∀ i < n, 0 <= w i) by apply Rows.
  assert (Each : forall X y, in_box X y ->
            full_rank p p (normal n w X) /\ forall fit, weighted_fit n p w X y fit -> dot p a fit <> dot p a θ).
  { intros X y In. eassert (Summed : forall v, _ <= K + dot p b v - dot p v (times p M v)).
    { intros v. unfold K, b, M. rewrite (mixed_vector n p w (fun i => row_b θ λ (I i) (μ i))).
      rewrite (mixed_matrix n p w (fun i => row_M p (I i) (μ i))), <- sum_plus, <- sum_minus.
      apply (sum_le n (fun i => w i * ((dot p λ (X i) + dot p v (X i)) * (y i - (dot p θ (X i) + dot p v (X i)))))).
      intros i J. destruct (Rows i J) as [Pos Good]. pose proof (X1_one_row_holds _ _ _ _ _ _ _ v Good (In i J)) as L.
      apply (Rmult_le_compat_l (w i)) in L; lra. }
    split; [eapply certified_rank | eapply off_the_plane]; eauto. }
  destruct (weighted_fit_exists n p w W X1 y1) as [fit Fit]. exists fit; split; auto. split.
  - pose (X t i j := X0 i j + t * (X1 i j - X0 i j)). pose (y t i := y0 i + t * (y1 i - y0 i)).
    assert (In : forall t, 0 <= t <= 1 -> in_box (X t) (y t)).
    { intros t T i J. destruct (In0 i J), (In1 i J). split; intros; apply between; auto. }
    apply (same_side p (fun t => normal n w (X t)) (fun t => moment n w (X t) (y t))) with (θ0 := fit0); auto.
    + intros; unfold normal, X. continuous.
    + intros; unfold moment, X, y. continuous.
    + intros; apply sum_ext; intros; ring.
    + intros t T; apply (Each _ _ (In t T)).
    + intros t φ T Φ. now apply (Each _ _ (In t T)), fit_solves.
    + refine (proj1 (fit_solves _ _ _ _ _ _) _). revert Fit0; apply fit_ext; intros; unfold X, y; ring.
    + refine (proj1 (fit_solves _ _ _ _ _ _) _). revert Fit; apply fit_ext; intros; unfold X, y; ring.
  - intros other Other j J. apply Rminus_diag_uniq, (proj1 (Each _ _ In1) (minus other fit)); auto. intros k Hk.
    rewrite times_minus, !(proj1 (fit_solves n p w X1 y1 _)) by auto. ring.
Qed.
