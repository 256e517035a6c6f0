(* Finite sums, dot products and Euclidean norms. *)

From Coq Require Export Lra Lia Psatz.
From Ivreg Require Export Vocabulary.

(* Proves an identity that is linear in sums of length n. *)
Ltac linear n := clear; unfold dot, minus; induction n; cbn [sum]; lra.
Ltac by_cases := unfold Rabs, Rmax, Rmin in *; repeat destruct Rcase_abs; repeat destruct Rle_dec; try lra.

Lemma sum_le n f g : (∀ i < n, f i <= g i) -> sum n f <= sum n g.
Proof. induction n; intros H; simpl; [lra | apply Rplus_le_compat; auto]. Qed.

Lemma sum_ext n f g : (∀ i < n, f i = g i) -> sum n f = sum n g.
Proof. induction n; intros H; simpl; [lra | f_equal; auto]. Qed.

Lemma sum_zero n f : (∀ i < n, f i = 0) -> sum n f = 0.
Proof. intros H; rewrite (sum_ext _ _ _ H); linear n. Qed.

Lemma sum_nonneg n f : (∀ i < n, 0 <= f i) -> 0 <= sum n f.
Proof. intros H; rewrite <- (sum_zero n (fun _ => 0)) by auto; now apply sum_le. Qed.

Lemma sum_plus n f g : ∑ i < n, (f i + g i) = sum n f + sum n g.
Proof. linear n. Qed.

Lemma sum_minus n f g : ∑ i < n, (f i - g i) = sum n f - sum n g.
Proof. linear n. Qed.

Lemma sum_scale n c f : ∑ i < n, c * f i = c * sum n f.
Proof. linear n. Qed.

Lemma sum_scale_right n c f : ∑ i < n, f i * c = sum n f * c.
Proof. linear n. Qed.

Lemma real_S n : real (S n) = real n + 1.
Proof. unfold real; now rewrite Nat2Z.inj_succ, succ_IZR. Qed.

Lemma real_le n m : (n <= m)%nat -> real n <= real m.
Proof. intros; apply IZR_le; lia. Qed.

Lemma real_nonneg n : 0 <= real n.
Proof. apply IZR_le; lia. Qed.

Lemma sum_constant n c : ∑ i < n, c = real n * c.
Proof. induction n; [unfold real; simpl | rewrite real_S; simpl]; lra. Qed.

Lemma sum_swap n m (f : matrix) : ∑ i < n, ∑ j < m, f i j = ∑ j < m, ∑ i < n, f i j.
Proof. induction n; simpl; [now rewrite sum_zero | now rewrite sum_plus, IHn]. Qed.

Lemma sum_split n m f : sum (n + m) f = sum n f + ∑ i < m, f (n + i)%nat.
Proof. induction m; [rewrite Nat.add_0_r | rewrite Nat.add_succ_r]; simpl; lra. Qed.

Lemma sum_abs n f g : (∀ i < n, abs (f i) <= g i) -> abs (sum n f) <= sum n g.
Proof.
  induction n; intros H; simpl; [rewrite Rabs_R0; lra |].
  eapply Rle_trans; [apply Rabs_triang | apply Rplus_le_compat; auto].
Qed.

Lemma term_le_sum n f i : (∀ j < n, 0 <= f j) -> (i < n)%nat -> f i <= sum n f.
Proof.
  induction n; intros H Hi; [lia | simpl].
  assert (0 <= sum n f) by (apply sum_nonneg; auto). assert (0 <= f n) by auto.
  destruct (Nat.eq_dec i n) as [-> |]; [lra |]. enough (f i <= sum n f) by lra. apply IHn; auto; lia.
Qed.

Lemma sum_identity n i x : (i < n)%nat -> ∑ j < n, identity i j * x j = x i.
Proof.
  unfold identity; induction n; intros H; [lia | simpl]. destruct (Nat.eqb_spec i n) as [-> |].
  - rewrite sum_zero; [lra |]. intros j Hj; destruct (Nat.eqb_spec n j); [lia | lra].
  - rewrite IHn by lia; lra.
Qed.

Lemma identity_sym i j : identity i j = identity j i.
Proof. unfold identity; now rewrite Nat.eqb_sym. Qed.

Lemma dot_ext n x y x' y' : (∀ i < n, x i = x' i) -> (∀ i < n, y i = y' i) -> dot n x y = dot n x' y'.
Proof. intros H K; apply sum_ext; intros; now rewrite H, K. Qed.

Lemma dot_sym n x y : dot n x y = dot n y x.
Proof. linear n. Qed.

Lemma times_ext n A x y i : (∀ k < n, x k = y k) -> times n A x i = times n A y i.
Proof. intros; now apply dot_ext. Qed.

Lemma times_minus n A x y i : times n A (minus x y) i = times n A x i - times n A y i.
Proof. unfold times; linear n. Qed.

Lemma times_line n A x c y i : times n A (fun k => x k + c * y k) i = times n A x i + c * times n A y i.
Proof. unfold times; linear n. Qed.

Lemma times_zero n A x i : (∀ k < n, x k = 0) -> times n A x i = 0.
Proof. intros H; apply sum_zero; intros; rewrite H; auto; lra. Qed.

Lemma adjoint n p A x y : dot n y (times p A x) = dot p (transposed n A y) x.
Proof.
  unfold dot, times, transposed. erewrite sum_ext by (intros; symmetry; apply sum_scale).
  rewrite sum_swap; apply sum_ext; intros; linear n.
Qed.

Lemma times_product n m A B x i : times m (product n A B) x i = times n A (times m B x) i.
Proof. etransitivity; [| symmetry; apply (adjoint n m B x (A i))]. apply dot_ext; auto; intros; apply dot_sym. Qed.

Lemma times_gram n p A x j : times p (gram n A) x j = transposed n A (times p A x) j.
Proof. apply (times_product n p (fun j i => A i j)). Qed.

Lemma gram_form n p A x y : dot p x (times p (gram n A) y) = dot n (times p A x) (times p A y).
Proof. rewrite (dot_sym n), (adjoint n), dot_sym. apply dot_ext; auto using times_gram. Qed.

Lemma square_nonneg n x : 0 <= dot n x x.
Proof. apply sum_nonneg; intros; nra. Qed.

Lemma norm_nonneg n x : 0 <= norm n x.
Proof. apply sqrt_pos. Qed.

Lemma norm_square n x : norm n x * norm n x = dot n x x.
Proof. apply sqrt_sqrt, square_nonneg. Qed.

Lemma norm_at_most n x c : 0 <= c -> dot n x x <= c * c -> norm n x <= c.
Proof. rewrite <- norm_square; nra. Qed.

Lemma entry_le_norm n x i : (i < n)%nat -> abs (x i) <= norm n x.
Proof.
  intros H; rewrite <- sqrt_Rsqr_abs; apply sqrt_le_1_alt.
  apply (term_le_sum n (fun i => x i * x i)); auto; intros; nra.
Qed.

Lemma square_zero n x : dot n x x <= 0 -> ∀ i < n, x i = 0.
Proof.
  intros H i Hi. pose proof (entry_le_norm n x i Hi). assert (norm n x <= 0) by (apply norm_at_most; lra). by_cases.
Qed.

Lemma discriminant a b c : 0 <= b -> (forall t, 2 * t * c <= a + t * t * b) -> c * c <= a * b.
Proof.
  intros [Hb | <-] H.
  - specialize (H (c / b)). assert (c = c / b * b) as E by (field; lra). revert H E; generalize (c / b); intros t H ->.
    nra.
  - destruct (Req_dec c 0) as [-> | Hc]; [lra |]. specialize (H ((a + 1) / (2 * c))).
    replace (2 * ((a + 1) / (2 * c)) * c) with (a + 1) in H by now field. lra.
Qed.

Lemma square_line n x t y :
  dot n (fun i => x i + t * y i) (fun i => x i + t * y i) = dot n x x + 2 * t * dot n x y + t * t * dot n y y.
Proof. linear n. Qed.

Lemma abs_by_squares x c : 0 <= c -> x * x <= c * c -> abs x <= c.
Proof. intros; apply Rabs_le; nra. Qed.

Lemma cauchy_schwarz n x y : abs (dot n x y) <= norm n x * norm n y.
Proof.
  apply abs_by_squares; [apply Rmult_le_pos; apply norm_nonneg |].
  replace (_ * _ * _) with (dot n x x * dot n y y) by (rewrite <- !norm_square; ring).
  apply discriminant; [apply square_nonneg |]. intros t.
  pose proof (square_nonneg n (fun i => x i + - t * y i)) as H. rewrite square_line in H; lra.
Qed.

Lemma dot_le n x y a b : norm n x <= a -> norm n y <= b -> dot n x y <= a * b.
Proof.
  intros; eapply Rle_trans; [apply Rle_abs |]. eapply Rle_trans; [apply cauchy_schwarz |].
  apply Rmult_le_compat; auto using norm_nonneg.
Qed.

Lemma norm_le n x y : (∀ i < n, abs (x i) <= abs (y i)) -> norm n x <= norm n y.
Proof. intros H; apply sqrt_le_1_alt, sum_le; intros i Hi. now apply Rsqr_le_abs_1, H. Qed.

Lemma norm_below n x y : (∀ i < n, abs (x i) <= y i) -> norm n x <= norm n y.
Proof. intros H; apply norm_le; intros; eapply Rle_trans; [now apply H | apply Rle_abs]. Qed.

Lemma norm_ext n x y : (∀ i < n, x i = y i) -> norm n x = norm n y.
Proof. intros; unfold norm; f_equal; now apply dot_ext. Qed.

Lemma norm_absolute n x : norm n (absolute x) = norm n x.
Proof. apply Rle_antisym; apply norm_le; intros; unfold absolute; rewrite Rabs_Rabsolu; lra. Qed.

Lemma norm_plus n x y z a b : (∀ i < n, z i = x i + y i) -> norm n x <= a -> norm n y <= b -> norm n z <= a + b.
Proof.
  intros E Hx Hy. pose proof (norm_nonneg n x); pose proof (norm_nonneg n y). apply norm_at_most; [lra |].
  rewrite (dot_ext _ _ _ _ _ E E). replace (dot _ _ _) with (dot n x x + 2 * dot n x y + dot n y y) by linear n.
  pose proof (dot_le _ _ _ _ _ Hx Hx); pose proof (dot_le _ _ _ _ _ Hx Hy); pose proof (dot_le _ _ _ _ _ Hy Hy); lra.
Qed.

Lemma norm_scale n c x a : norm n x <= a -> norm n (fun i => x i * c) <= a * abs c.
Proof.
  intros H. pose proof (norm_nonneg n x); pose proof (Rabs_pos c). apply norm_at_most; [nra |].
  replace (dot _ _ _) with (dot n x x * (c * c)) by linear n.
  replace (a * _ * _) with (a * a * (c * c)) by by_cases. apply Rmult_le_compat_r; [nra | now apply dot_le].
Qed.

Lemma norm_times n p A z c : (∀ k < p, norm n (column A k) <= c k) -> norm n (times p A z) <= ∑ k < p, c k * abs (z k).
Proof.
  induction p; intros H.
  - apply norm_at_most; simpl; [lra |]. unfold dot; rewrite sum_zero; [lra |]. intros; unfold times; simpl; lra.
  - apply (norm_plus n (times p A z) (fun i => A i p * z p)); auto. apply norm_scale, (H p); lia.
Qed.

Lemma norm_prefix n m x : (n <= m)%nat -> norm n x <= norm m x.
Proof. intros H; apply sqrt_le_1_alt; unfold dot; induction H; simpl; nra. Qed.

Lemma norm_constant n c : 0 <= c -> norm n (fun _ => c) <= real n * c.
Proof.
  intros H; pose proof (real_nonneg n). apply norm_at_most; [nra |]. unfold dot; rewrite sum_constant.
  assert (real n <= real n * real n) by (unfold real; rewrite <- mult_IZR; apply IZR_le; nia). nra.
Qed.

Lemma abs_times x y a b : abs x <= a -> abs y <= b -> abs (x * y) <= a * b.
Proof. intros; rewrite Rabs_mult; apply Rmult_le_compat; auto using Rabs_pos. Qed.

Lemma abs_plus x y a b : abs x <= a -> abs y <= b -> abs (x + y) <= a + b.
Proof. pose proof (Rabs_triang x y); lra. Qed.

Lemma abs_nonneg x a : abs x <= a -> 0 <= a.
Proof. pose proof (Rabs_pos x); lra. Qed.
