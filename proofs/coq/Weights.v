(* S2, S3 and S4: products with the design, the rank test and the weights. *)

From Ivreg Require Export LinearAlgebra Balls.

Theorem S0_coordinates_holds : S0_coordinates.
Proof.
  intros n p A T s y a θ B Rank Fit. set (sA := fun i k => s i * A i k) in *.
  assert (E : forall x i, times p B x i = times p sA (times p T x) i).
  { intros; rewrite <- times_product. apply dot_ext; auto. intros k _. unfold B, product, sA. linear p. }
  destruct (solvable p T θ) as [φ Φ].
  { intros x Z. apply Rank; intros. rewrite E; now apply times_zero. }
  exists φ; split.
  - intros other. eapply Rle_trans; [| eapply Rle_trans; [apply (Fit (times p T other)) |]];
      right; apply norm_ext; intros; unfold minus; rewrite E; auto.
    f_equal; now apply times_ext.
  - rewrite <- adjoint. apply dot_ext; auto. intros; now rewrite Φ.
Qed.

Lemma times_difference p (A B : matrix) z i : times p (fun i k => A i k - B i k) z i = times p A z i - times p B z i.
Proof. unfold times; linear p. Qed.

Lemma rounding_norm {n p B} (D : norms n p B) z g : allowed p -> rounded_product D z g ->
  norm n (minus (times p (B_ D) z) g) <= (∑ k < p, sizes D k * abs (z k)) * gamma p + real n * (real p * η).
Proof.
  intros G%gamma_nonneg Rounded. rewrite <- (Rabs_pos_eq _ G).
  apply Rle_trans with (norm n (fun i => times p (fun i => absolute (B_ D i)) (absolute z) i * gamma p + real p * η)).
  { apply norm_below. intros i I. unfold minus; rewrite Rabs_minus_sym, Rmult_comm. now apply Rounded. }
  eapply norm_plus; [intros; reflexivity | apply norm_scale | apply norm_constant; auto].
  eapply Rle_trans; [apply norm_times with (c := sizes D) |].
  - intros k K.
    eapply Rle_trans; [right; apply (norm_absolute n (column (B_ D) k)) | now apply sizes_bound].
  - apply sum_le; intros; unfold absolute; now rewrite Rabs_Rabsolu.
Qed.

Lemma product_errors_parts {n p B} (D : norms n p B) z : product_errors D z
  = ∑ k < p, errors D k * abs (z k) + ((∑ k < p, sizes D k * abs (z k)) * gamma p + real n * (real p * η)).
Proof. unfold product_errors. generalize (errors D) (sizes D) (gamma p) (real p); intros. linear p. Qed.

Theorem S2_products_holds : S2_products.
Proof.
  intros n p B D z g P Rounded. rewrite product_errors_parts.
  eapply (norm_plus n (times p (fun i k => B i k - B_ D i k) z));
    [| apply norm_times, errors_bound | apply rounding_norm; eauto].
  intros; rewrite times_difference; unfold minus; ring.
Qed.

Lemma weight_norm_bound {n p B} (D : norms n p B) z g : allowed p -> rounded_product D z g ->
  norm n g <= ∑ k < p, sizes D k * abs (z k) + product_errors D z.
Proof.
  intros P Rounded. pose proof (norm_scale _ (-1) _ _ (rounding_norm D z g P Rounded)) as E.
  replace (abs (-1)) with 1 in E by by_cases.
  eapply Rle_trans; [eapply (norm_plus n (times p (B_ D) z)); [| apply norm_times, sizes_bound | apply E] |].
  - intros; unfold minus; ring.
  - rewrite product_errors_parts. enough (0 <= ∑ k < p, errors D k * abs (z k)) by lra.
    apply sum_nonneg; intros k K. pose proof (errors_bound _ _ _ D k K). apply Rmult_le_pos; auto.
    eapply Rle_trans; [apply norm_nonneg | eassumption].
Qed.

(* A symmetric matrix is bounded by its largest absolute row sum. *)
Lemma row_sums p (E : matrix) c x : (forall j k, E j k = E k j) -> (∀ j < p, ∑ k < p, abs (E j k) <= c) ->
  abs (dot p x (times p E x)) <= c * dot p x x.
Proof.
  intros Sym Rows. pose (half := fun j k => abs (E j k) * (x j * x j / 2)).
  apply Rle_trans with (∑ j < p, ∑ k < p, (half j k + half k j)).
  - apply sum_abs; intros j _. unfold times; rewrite <- sum_scale. apply sum_abs; intros k _.
    unfold half; rewrite (Sym k j).
    replace (x j * _) with (E j k * (x j * x k)) by ring. rewrite <- Rmult_plus_distr_l. apply abs_times; auto.
    pose proof (Rle_0_sqr (x j + x k)); pose proof (Rle_0_sqr (x j - x k)). unfold Rsqr in *; apply Rabs_le; lra.
  - erewrite sum_ext by (intros; apply sum_plus). rewrite sum_plus, (sum_swap p p (fun j k => half k j)), <- sum_plus.
    unfold dot; rewrite <- sum_scale. apply sum_le; intros j J%Rows. unfold half; rewrite sum_scale_right. nra.
Qed.

Section Whitening.
Context {N p B} (W : whitening N p B).
Let BU := product p B (factor W).
Let δ := defect W.

Lemma defect_range : 0 <= δ < 1.
Proof.
  unfold δ; destruct W as [? ? ? ? δ0 t ? ? [] T ?]; simpl.
  assert (0 <= t) by (eapply Rle_trans; [apply norm_nonneg | apply T]). nra.
Qed.

Lemma near_isometry x : abs (dot N (times p BU x) (times p BU x) - dot p x x) <= δ * dot p x x.
Proof.
  unfold BU, δ, factor. clear BU δ. destruct W as [S S' Q d δ0 t δ Distances [Pos Rows] Shift Defect]; simpl.
  set (near := times p (product p Q S') x). set (off := times p (fun i k => product p B S i k - Q i k) (times p S' x)).
  assert (Near : abs (dot N near near - dot p x x) <= δ0 * dot p x x).
  { eapply Rle_trans; [| apply (row_sums p (fun j k => gram N (product p Q S') j k - identity j k)); auto].
    - right; f_equal. unfold near; rewrite <- gram_form. unfold dot; rewrite <- sum_minus. apply sum_ext; intros j J.
      rewrite times_difference. unfold times at 3. rewrite sum_identity by auto. ring.
    - intros j k. rewrite identity_sym; f_equal. apply dot_sym. }
  assert (Off : norm N off <= t * norm p x).
  { eapply Rle_trans; [apply norm_times, Distances |].
    apply Rle_trans with (dot p d (times p (fun j k => abs (S' j k)) (absolute x))).
    - apply sum_le; intros j J%Distances. apply Rmult_le_compat_l; [eapply Rle_trans; [apply norm_nonneg | apply J] |].
      apply sum_abs; intros; now rewrite Rabs_mult.
    - rewrite adjoint. apply dot_le; [| now rewrite norm_absolute].
      erewrite norm_ext; [apply Shift | intros; apply dot_sym]. }
  assert (E : ∀ i < N, times p (product p B (product p S S')) x i = near i + 1 * off i).
  { intros. unfold near, off. rewrite times_difference, !times_product.
    rewrite (times_ext p B _ (times p S (times p S' x))) by (intros; apply times_product). ring. }
  rewrite (dot_ext _ _ _ _ _ E E), square_line. apply Rabs_le_inv in Near.
  pose proof (norm_nonneg p x). pose proof (norm_square p x) as X. pose proof (square_nonneg p x).
  assert (Length : norm N near <= (1 + δ0 / 2) * norm p x).
  { apply norm_at_most; [nra |]. assert (0 <= δ0 * δ0 * dot p x x) by auto. rewrite <- X in *; lra. }
  assert (Cross : abs (dot N near off) <= (1 + δ0 / 2) * norm p x * (t * norm p x)).
  { eapply Rle_trans; [apply cauchy_schwarz | apply Rmult_le_compat; auto using norm_nonneg]. }
  pose proof (dot_le _ _ _ _ _ Off Off). pose proof (square_nonneg N off). apply Rabs_le_inv in Cross.
  assert ((δ0 + (2 + δ0 + t) * t) * dot p x x <= δ * dot p x x) by (apply Rmult_le_compat_r; lra).
  rewrite <- X in *. apply Rabs_le; lra.
Qed.

Lemma whitened_rank : full_rank N p BU.
Proof.
  intros x Z. apply square_zero. pose proof (near_isometry x) as E%Rabs_le_inv. pose proof defect_range.
  replace (dot N _ _) with 0 in E by (symmetry; apply sum_zero; intros; rewrite Z; auto; lra). nra.
Qed.

Lemma defect_norm x : norm p (minus (times p (gram N BU) x) x) <= δ * norm p x.
Proof.
  set (w := minus _ x). pose proof defect_range. pose proof (norm_nonneg p x). pose proof (square_nonneg p w).
  assert (E : dot p w w = dot N (times p BU x) (times p BU w) - dot p x w).
  { unfold w at 1. now rewrite dot_minus, dot_sym, gram_form, (dot_sym N). }
  assert (Q : forall t, abs (dot N (times p BU x) (times p BU x) - dot p x x + 2 * t * dot p w w
                             + t * t * (dot N (times p BU w) (times p BU w) - dot p w w))
                        <= δ * (dot p x x + 2 * t * dot p x w + t * t * dot p w w)).
  { intros t. generalize (near_isometry (fun k => x k + t * w k)).
    rewrite (dot_ext N _ _ _ _ (fun i _ => times_line p BU x t w i) (fun i _ => times_line p BU x t w i)), !square_line.
    apply Rle_trans; right; f_equal. rewrite E at 1. ring. }
  assert (D : dot p w w * dot p w w <= δ * dot p x x * (δ * dot p w w)).
  { apply discriminant; [nra |]. intros t. pose proof (Q t) as A%Rabs_le_inv. pose proof (Q (- t)) as C%Rabs_le_inv.
    lra. }
  apply norm_at_most; [nra |]. rewrite <- (norm_square p x) in D. clear E Q.
  destruct (Req_dec (dot p w w) 0) as [-> |]; [apply Rle_0_sqr |]. apply Rmult_le_reg_r with (dot p w w); lra.
Qed.

Lemma solving_error x ρ : norm p (times p (gram N BU) x) <= ρ -> norm N (times p BU x) <= ρ / (1 - δ).
Proof.
  intros R. pose proof defect_range. pose proof (dot_le _ _ _ _ _ (Rle_refl (norm p x)) R) as U. rewrite gram_form in U.
  pose proof (near_isometry x) as L%Rabs_le_inv. rewrite <- !norm_square in *.
  assert (0 <= ρ) by (eapply Rle_trans; [apply norm_nonneg | apply R]). clear R.
  pose proof (norm_nonneg p x). pose proof (norm_nonneg N (times p BU x)).
  set (a := norm p x) in *; set (b := norm N _) in *. apply Rmult_le_reg_r with (1 - δ); [lra |].
  unfold Rdiv; rewrite Rmult_assoc, Rinv_l by lra.
  assert (K : (1 - δ) * a <= b).
  { assert (0 <= δ * (1 - δ) * (a * a)) by (apply Rmult_le_pos; nra). apply Rsqr_incr_0_var; unfold Rsqr; lra. }
  destruct (Req_dec b 0) as [-> |]; [lra |]. apply Rmult_le_reg_r with b; [lra |].
  apply (Rmult_le_compat_r (1 - δ)) in U; [| lra]. apply (Rmult_le_compat_r ρ) in K; lra.
Qed.
End Whitening.

Theorem S3_rank_holds : S3_rank.
Proof. intros N p B W. split; [eapply left_factor_rank, (whitened_rank W) | apply defect_norm]. Qed.

Theorem S4_weights_holds : S4_weights.
Proof.
  intros N n p B W D a [v vr z ζ ε V Z Miss] Rows P; cbn [z_ miss]. set (U := factor W) in *.
  destruct (solvable p _ a (gram_rank _ _ _ (proj1 (S3_rank_holds _ _ _ W)))) as [exact Exact].
  exists (times p B exact). split; [intros; eapply fit_weights; eauto |]. intros g Rounded.
  destruct (solvable p U exact (right_factor_rank _ _ _ _ (whitened_rank W))) as [c C]. set (BU := product p B U).
  assert (G : forall i, times p BU c i = times p B exact i)
    by (intros; unfold BU; rewrite times_product; now apply times_ext).
  assert (H : ∀ k < p, times p (gram N BU) c k = transposed p U a k).
  { intros k K. rewrite times_gram. transitivity (dot N (times p B exact) (times p B (column U k))).
    - rewrite dot_sym; apply dot_ext; auto.
    - rewrite dot_sym, <- gram_form. apply dot_ext; auto. }
  eapply Rle_trans; [| apply Miss].
  apply (norm_plus n (minus (times p B exact) (times p B z)) (minus (times p B z) g));
    [intros; unfold minus; ring | | now apply S2_products_holds].
  apply (norm_plus n (times p BU (minus c v)) (times p B (minus (times p U v) z))).
  - intros. rewrite !times_minus, G. unfold BU, minus; rewrite times_product; ring.
  - eapply Rle_trans; [apply norm_prefix, Rows | apply (solving_error W)]. fold U BU.
    apply (norm_plus p (minus (transposed p U a) v) (minus v (times p (gram N BU) v))).
    + intros; rewrite times_minus, H by auto; unfold minus; ring.
    + now apply norm_below.
    + eapply Rle_trans; [| apply (defect_norm W)]. apply norm_le; intros; unfold minus; now rewrite Rabs_minus_sym.
  - assert (Columns : ∀ k < p, norm n (column B k) <= sizes D k + errors D k).
    { intros k K. eapply norm_plus; [| now apply sizes_bound | now apply errors_bound]. intros; unfold minus; ring. }
    eapply Rle_trans; [apply norm_times, Columns |]. apply sum_le; intros k K.
    apply Rmult_le_compat_l; [eapply Rle_trans; [apply norm_nonneg | now apply Columns] | now apply Z].
Qed.
