(* S0, S5 and S7: from the weights to the returned ends. *)

From Ivreg Require Export Weights.

Lemma sign_spec x : x * sign x = abs x /\ abs (sign x) <= 1.
Proof. unfold sign; repeat destruct Rlt_dec; split; by_cases. Qed.

Lemma corner_inside n Y g : (∀ i < n, lo Y i <= hi Y i) -> inside n Y (corner Y g).
Proof. intros O i I%O. unfold corner, centres, radii, sign. split; right; repeat destruct Rlt_dec; lra. Qed.

Lemma dot_corner n Y g h : dot n g (corner Y h) = dot n g (centres Y) + dot n (fun i => g i * sign (h i)) (radii Y).
Proof. unfold corner; linear n. Qed.

Theorem S0_sharpness_holds : S0_sharpness.
Proof.
  intros n Y g O top. pose proof (corner_inside n Y g O) as In. assert (E : dot n g (corner Y g) = top).
  { rewrite dot_corner. unfold top; f_equal. apply dot_ext; auto. intros; apply sign_spec. }
  split; auto. split; auto. split.
  - intros Quiet y Inside. rewrite <- E. apply sum_le; intros i I. destruct (Inside i I) as [Below Above].
    unfold corner, centres, radii, sign. repeat destruct Rlt_dec; [| | replace (g i) with 0 by lra; lra].
    + destruct Above; [destruct Quiet; exists i; auto | nra].
    + destruct Below; [destruct Quiet; exists i; split; auto; right; split; auto; lra | nra].
  - intros (i & I & Pull) bound. assert (G : g i <> 0) by (destruct Pull as [[] | []]; lra).
    pose (t := (abs (bound - top) + 1) / g i). assert (T : t * g i = abs (bound - top) + 1) by now unfold t; field.
    pose proof (Rabs_pos (bound - top)). exists (fun j => corner Y g j + t * identity i j). split.
    + intros j J. destruct (In j J) as [Below Above]. unfold identity. destruct (Nat.eqb_spec i j) as [<- |].
      * destruct Pull as [[Open P] | [Open P]]; split; auto; [destruct Below | destruct Above]; auto; right; nra.
      * now rewrite Rmult_0_r, Rplus_0_r.
    + replace (dot _ _ _) with (dot n g (corner Y g) + t * ∑ j < n, identity i j * g j) by (clearbody t; linear n).
      rewrite sum_identity, E, T by auto. by_cases.
Qed.

(* s and s_ stand for the weights of the radii: ±|g| and ±|g_| for an end, and σg and σg_ for a witness. *)
Lemma end_error n Y (E : halves n Y) g g_ s s_ ε G :
  norm n (minus g g_) <= ε -> norm n g_ <= G ->
  (∀ i < n, abs (s i - s_ i) <= abs (g i - g_ i) /\ abs (s_ i) <= abs (g_ i)) ->
  abs (dot n g (centres Y) + dot n s (radii Y) - (dot n g_ (m_ E) + dot n s_ (r_ E))) <= least_loss E ε G.
Proof.
  destruct E as [l h e ω ey Order Errors Size Error]. unfold least_loss, m_, r_; simpl. intros Miss Norm S.
  set (c := fun i => Rmax (h i) (- l i)) in *. rewrite <- norm_absolute in Miss, Norm.
  pose proof (dot_le _ _ _ _ _ Miss Size); pose proof (dot_le _ _ _ _ _ Miss Error).
  pose proof (dot_le _ _ _ _ _ Norm Size); pose proof (dot_le _ _ _ _ _ Norm Error).
  apply Rle_trans with (2 * dot n (absolute (minus g g_)) c + 2 * dot n (absolute (minus g g_)) e
                        + 4 * dot n (absolute g_) e + 4 * u * dot n (absolute g_) c); [| rewrite u_value; lra].
  unfold dot; rewrite <- !sum_scale, <- !sum_plus, <- sum_minus. apply sum_abs; intros i I.
  destruct (Order i I) as (L & Hi & O & O'), (Errors i I) as [El%Rabs_le_inv Eh%Rabs_le_inv], (S i I) as [S1 S2].
  assert (C : h i <= c i /\ - l i <= c i) by (split; [apply Rmax_l | apply Rmax_r]).
  assert (Sum : forall a b, double a -> double b -> abs (a + b) <= 2 * c i -> abs (a ⊕ b - (a + b)) <= u * (2 * c i)).
  { intros; eapply Rle_trans; [now apply sum_error | now apply Rmult_le_compat_l]. }
  pose proof (Sum (h i) (l i) Hi L ltac:(apply Rabs_le; lra)) as M%Rabs_le_inv.
  pose proof (Sum (h i) (- l i) Hi ltac:(auto) ltac:(apply Rabs_le; lra)) as R%Rabs_le_inv. fold (h i - l i) in R.
  assert (Dm : abs (centres Y i - (h i ⊕ l i)) <= 2 * (e i + u * c i)) by (unfold centres; apply Rabs_le; lra).
  assert (Dr : abs (radii Y i - (h i ⊖ l i)) <= 2 * (e i + u * c i)) by (unfold radii; apply Rabs_le; lra).
  assert (Am : abs (centres Y i) <= 2 * (c i + e i) - radii Y i) by (unfold centres, radii; apply Rabs_le; lra).
  assert (Ar : abs (radii Y i) <= radii Y i) by (unfold radii; apply Rabs_le; lra).
  pose proof (abs_plus _ _ _ _ (abs_plus _ _ _ _ (abs_times _ _ _ _ (Rle_refl (abs (g i - g_ i))) Am)
    (abs_times _ _ _ _ S1 Ar))
    (abs_plus _ _ _ _ (abs_times _ _ _ _ (Rle_refl (abs (g_ i))) Dm) (abs_times _ _ _ _ S2 Dr))) as K%Rabs_le_inv.
  unfold absolute, minus; apply Rabs_le; lra.
Qed.

Lemma dot_scale n c x y : dot n (fun i => c * x i) y = c * dot n x y.
Proof. linear n. Qed.

Theorem S5_ends_holds : S5_ends.
Proof.
  intros n Y E g g_ ε G side Miss Norm Side. rewrite <- !dot_scale. apply end_error; auto.
  intros i _; unfold absolute. rewrite <- Rmult_minus_distr_l, !Rabs_mult, Rabs_Rabsolu.
  replace (abs side) with 1 by by_cases. pose proof (Rabs_triang_inv2 (g i) (g_ i)); lra.
Qed.

Lemma witness_error n Y (E : halves n Y) g g_ h side ε G :
  norm n (minus g g_) <= ε -> norm n g_ <= G -> (forall i, g_ i * sign (h i) = side * abs (g_ i)) ->
  abs (dot n g (corner Y h) - (dot n g_ (m_ E) + side * dot n (absolute g_) (r_ E))) <= least_loss E ε G.
Proof.
  intros Miss Norm Side. rewrite dot_corner, <- dot_scale. apply end_error; auto.
  intros i _; unfold absolute. rewrite <- Side, <- Rmult_minus_distr_r.
  split; (eapply Rle_trans; [apply abs_times; [apply Rle_refl | apply sign_spec] | lra]).
Qed.

Lemma dot_opposite n g y : dot n (opposite g) y = - dot n g y.
Proof. unfold opposite; linear n. Qed.

Lemma dot_padded n N g y : (n <= N)%nat -> dot N g (fun i => if Nat.ltb i n then y i else 0) = dot n g y.
Proof.
  intros L. replace N with (n + (N - n))%nat by lia. unfold dot; rewrite sum_split, (sum_zero (N - n)), Rplus_0_r.
  - apply sum_ext; now intros i ->%Nat.ltb_lt.
  - intros i _. destruct (Nat.ltb_spec (n + i) n); [lia | lra].
Qed.

Lemma scaled_enclosure b x e :
  encloses b x -> down (lower_end b * two_to e) <= x * two_to e <= up (upper_end b * two_to e).
Proof.
  intros E%ends_enclose. pose proof (bpow_gt_0 radix2 e).
  pose proof (down_le (lower_end b * two_to e)); pose proof (up_ge (upper_end b * two_to e)). nra.
Qed.

Lemma ends_hold centre spread loss offset e c s o x : encloses centre c -> encloses spread s -> double loss ->
  match offset with Some b => encloses b o | None => o = 0 end ->
  let ends := scaled_ends (shifted (widened centre loss) offset) spread e in
  (abs (x - (c + 1 * s)) <= loss -> inner_high ends <= (x + o) * two_to e <= outer_high ends) /\
  (abs (x - (c + -1 * s)) <= loss -> outer_low ends <= (x + o) * two_to e <= inner_low ends).
Proof.
  intros C S L O.
  assert (Centre : forall z, abs (z - c) <= loss -> encloses (shifted (widened centre loss) offset) (z + o)).
  { intros z Z. pose proof (widened_encloses _ _ _ _ C L Z). destruct offset; [now apply add_encloses |].
    now rewrite O, Rplus_0_r. }
  split; intros E%Rabs_le_inv; apply scaled_enclosure;
    [replace (x + o) with (x - s + o + s) by ring | replace (x + o) with (x + s + o + - s) by ring];
    apply add_encloses; auto using neg_encloses; apply Centre, Rabs_le; lra.
Qed.

Lemma slack_covers x : outer_high x - slack x <= inner_high x /\ inner_low x <= outer_low x + slack x.
Proof.
  pose proof (up_ge (inner_low x - outer_low x)); pose proof (up_ge (outer_high x - inner_high x)).
  unfold slack; by_cases.
Qed.

Lemma signs_proved n Y g g_ ε : (∀ i < n, abs (g i - g_ i) <= ε) ->
  ((∀ i < n, (open_above Y i -> g_ i < - (2 * ε)) /\ (open_below Y i -> 2 * ε < g_ i)) -> ~ pulls n Y g 0) /\
  (pulls n Y g_ (2 * ε) -> pulls n Y g 0).
Proof.
  intros Near. split; [intros Settled |]; intros (i & I & Pull); pose proof (Rabs_le_inv _ _ (Near i I)).
  - destruct (Settled i I) as [A B], Pull as [[O%A P] | [O%B P]]; lra.
  - exists i; split; auto. destruct Pull as [[] | []]; [left | right]; split; auto; lra.
Qed.

Theorem S7_bounds_holds : S7_bounds.
Proof.
  intros N n p B a Y e o offset
    [W D X E g_ reach centre spread loss [Rows P] [Rounded Reach] [Centre Spread] [Double Loss]].
  intros Offset gives possible ends doubt settled.
  cbn [solved Statements.g_ reach_ Statements.centre Statements.spread Statements.loss] in *.
  destruct (S4_weights_holds _ _ _ _ W D a X Rows P) as (g & Weights & Miss). pose proof (bpow_gt_0 radix2 e) as Scale.
  assert (Gives : forall y x, gives y x -> x = (dot n g y + o) * two_to e).
  { intros y x (θ & Fit & ->). now rewrite (Weights _ _ Fit), dot_padded. }
  assert (Fits : forall y, gives y ((dot n g y + o) * two_to e)).
  { intros y. destruct (fit_exists N p B (fun i => if Nat.ltb i n then y i else 0)) as [θ Fit].
    exists θ; split; auto. now rewrite (Weights _ _ Fit), dot_padded. }
  assert (Order : ∀ i < n, lo Y i <= hi Y i) by apply (halves_ordered _ _ E).
  pose proof (weight_norm_bound _ _ _ P Rounded) as Norm. pose proof (Miss _ Rounded) as Close.
  pose proof (fun x => ends_hold centre spread loss offset e _ _ o x Centre Spread Double Offset) as Ends.
  fold ends in Ends; cbv zeta in Ends.
  assert (Near : ∀ i < n, abs (g i - reach i) <= miss X).
  { intros i I; eapply Rle_trans; [apply (entry_le_norm n (minus g reach) i I) | now apply Miss]. }
  destruct (signs_proved n Y g reach _ Near) as [FiniteHigh InfiniteHigh].
  destruct (signs_proved n Y (opposite g) (opposite reach) (miss X)) as [FiniteLow InfiniteLow].
  { intros i I%Near%Rabs_le_inv. unfold opposite; apply Rabs_le; lra. }
  destruct (S0_sharpness_holds n Y g Order) as (_ & _ & Top & Rises).
  destruct (S0_sharpness_holds n Y (opposite g) Order) as (_ & _ & Bottom & Falls).
  pose proof (slack_covers ends) as [SlackHigh SlackLow].
  split; [| split; [| split; [| split; [| split]]]].
  - intros Settled x (y & Inside & ->%Gives). specialize (Top (FiniteHigh Settled) y Inside).
    eapply Rle_trans; [| eapply (proj1 (Ends _)), Rle_trans; [apply (S5_ends_holds n Y E g) | apply Loss]; auto].
    apply Rmult_le_compat_r; lra.
  - intros Settled x (y & Inside & ->%Gives). specialize (Bottom (FiniteLow Settled) y Inside).
    rewrite !dot_opposite, (dot_ext n (absolute _) _ (absolute g) (radii Y)) in Bottom
      by (auto; intros; apply Rabs_Ropp).
    eapply Rle_trans; [eapply (proj2 (Ends _)), Rle_trans; [apply (S5_ends_holds n Y E g) | apply Loss]; auto |].
    apply Rmult_le_compat_r; lra.
  - split; [now apply corner_inside |]. eexists; split; [apply Fits |]. split; auto.
    eapply (proj1 (Ends _)), Rle_trans; [apply witness_error | apply Loss]; auto.
    intros; rewrite Rmult_1_l; apply sign_spec.
  - split; [now apply corner_inside |]. eexists; split; [apply Fits |]. split; auto.
    eapply (proj2 (Ends _)), Rle_trans; [apply witness_error | apply Loss]; auto.
    intros i; unfold opposite. destruct (sign_spec (- g_ i)) as [K _]. rewrite Rabs_Ropp in K; lra.
  - intros Pull bound. destruct (Rises (InfiniteHigh Pull) (bound / two_to e - o)) as (y & Inside & Far).
    exists ((dot n g y + o) * two_to e); split; [exists y; auto |].
    replace bound with (bound / two_to e * two_to e) by (field; lra). nra.
  - intros Pull bound. destruct (Falls (InfiniteLow Pull) (o - bound / two_to e)) as (y & Inside & Far).
    exists ((dot n g y + o) * two_to e); split; [exists y; auto |]. rewrite dot_opposite in Far.
    replace bound with (bound / two_to e * two_to e) by (field; lra). nra.
Qed.
