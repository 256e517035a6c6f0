(* What is proved. Each `Definition X : Prop` is a claim, and another file has `Theorem X_holds : X`.
   Vocabulary.v has the notation, and Kernels.v and Formulas.v have the library's code.

   Read `A -> B -> C` as "if A and B, then C", `/\` as "and", `\/` as "or", and `~` as "not". A `Record` lists values,
   and conditions that they must meet; `sizes D` is the value `sizes` of the record D. Skip the `Arguments` lines. *)

From Flocq Require Import BinarySingleNaN.
From Ivreg Require Export Formulas Kernels.

(** * One rounding, and directed rounding (floating-point.md) *)

Definition F1_rounding : Prop :=
  (forall x, abs (fl x - x) <= u * Rmin (abs x) (abs (fl x)) + η / 2) /\
  (forall a b, double a -> double b -> abs (a ⊕ b - (a + b)) <= u * Rmin (abs (a + b)) (abs (a ⊕ b))).

(* A finite result had finite operands, and is what the format without overflow gives. *)
Definition F1_overflow : Prop := forall a b,
  (finite (a + b)%float -> finite a /\ finite b /\ value (a + b)%float = value a ⊕ value b) /\
  (finite (a - b)%float -> finite a /\ finite b /\ value (a - b)%float = value a ⊖ value b) /\
  (finite (a * b)%float -> finite a /\ finite b /\ value (a * b)%float = value a ⊗ value b).

(* r is the largest double at or below x, or −∞ if there is none. `value` is the real number that a double holds. *)
Definition largest_below (r : binary64) (x : R) :=
  let candidate z := double z /\ abs z < two_to 1024 /\ z <= x in
  (finite r /\ value r <= x /\ forall z, candidate z -> z <= value r) \/
  (r = B754_infinity true /\ forall z, ~ candidate z).

Definition F3_sums : Prop := forall a b,
  finite a -> finite b -> largest_below (add a b) (value a + value b).

Definition F4_scalings : Prop := forall x e,
  finite x -> largest_below (scale x e) (value x * two_to e).

Definition F6_product_error : Prop := forall a b,
  safe (a * b)%float (product_error a b) = true ->
  value a * value b = value (a * b)%float + value (product_error a b).

Definition F7_products : Prop := forall a b,
  finite a -> finite b -> largest_below (multiply a b) (value a * value b).

Definition F8_quotients : Prop := forall a b,
  finite a -> 0 < value b -> largest_below (divide a b) (value a / value b).

Definition F8_roots : Prop := forall s x,
  value s = 1 \/ value s = -1 -> finite x -> 0 <= value x ->
  largest_below (signed_root s x) (value s * sqrt (value x)).

Definition F9_sum_error : Prop := forall a b,
  finite (snd (two_sum a b)) -> value a + value b = value (fst (two_sum a b)) + value (snd (two_sum a b)).

(** * Sums of products, and balls (products.md) *)

Definition P1_any_order : Prop := forall k terms s,
  evaluates k terms s -> allowed k ->
  abs (s - total terms) <= real k * u / (1 - real k * u) * total (map abs terms) + real (length terms) * η.

Definition P1_dot_products : Prop := forall n x y s,
  computed_dot n x y s -> allowed n ->
  abs (s - dot n x y) <= gamma n * dot n (absolute x) (absolute y) + real n * η.

Definition P1_summation_error : Prop := forall k n terms s bound,
  evaluates k terms s -> allowed k -> allowed n -> (length terms <= n)%nat -> total (map abs terms) <= bound ->
  abs (s - total terms) <= summation_error bound k n.

Definition P2_upper : Prop := forall k n terms s,
  evaluates k terms s -> allowed k -> allowed n -> (length terms <= n)%nat -> Forall (Rle 0) terms ->
  total terms + (real n - real (length terms)) * η <= upper s k n.

Definition P3_balls : Prop := forall a b x y,
  encloses a x -> encloses b y ->
  encloses (ball_add a b) (x + y) /\ encloses (ball_neg a) (- x) /\ encloses (ball_mul a b) (x * y) /\
  (forall e, encloses (ball_ldexp a e) (x * two_to e)) /\
  (forall error z, double error -> abs (z - x) <= error -> encloses (widened a error) z) /\
  abs x <= magnitude a /\ lower_end a <= x <= upper_end a.

Definition P4_matrix_products : Prop := forall blas any_radius n a b x y,
  (forall call v w, computed_dot n v w (blas call v w)) -> allowed n ->
  (any_radius = false -> ∀ k < n, rad (a k) = 0) ->
  (∀ k < n, encloses (a k) (x k)) -> (∀ k < n, encloses (b k) (y k)) ->
  encloses (ball_matmul blas any_radius n a b) (dot n x y).

(** * Least squares (solver.md). A name that ends in _ is a computed value, which the page writes with a hat. *)

(* Outcome i lies from lo i to hi i, except that an end marked open is no limit. *)
Record box := { lo : vector; hi : vector; open_below : nat -> Prop; open_above : nat -> Prop }.
Definition inside n Y (y : vector) :=
  ∀ i < n, (open_below Y i \/ lo Y i <= y i) /\ (open_above Y i \/ y i <= hi Y i).
Definition centres Y : vector := fun i => (hi Y i + lo Y i) / 2.
Definition radii Y : vector := fun i => (hi Y i - lo Y i) / 2.
Definition corner Y (g : vector) : vector := fun i => centres Y i + sign (g i) * radii Y i.
Definition opposite (g : vector) : vector := fun i => - g i.

(* Some open end pulls g·y up, with a weight above `level`. *)
Definition pulls n Y (g : vector) level :=
  exists i, (i < n)%nat /\ (open_above Y i /\ level < g i \/ open_below Y i /\ level < - g i).

(* For the lower end, take the opposite of g. *)
Definition S0_sharpness : Prop := forall n Y g,
  (∀ i < n, lo Y i <= hi Y i) ->
  let top := dot n g (centres Y) + dot n (absolute g) (radii Y) in
  inside n Y (corner Y g) /\ dot n g (corner Y g) = top /\
  (~ pulls n Y g 0 -> forall y, inside n Y y -> dot n g y <= top) /\
  (pulls n Y g 0 -> forall bound, exists y, inside n Y y /\ bound < dot n g y).

(* The fit with root weights s in the design A is the plain fit in the working design B = diag(s) A T. *)
Definition S0_coordinates : Prop := forall n p A T (s y a θ : vector),
  let B := fun i k => s i * product p A T i k in
  full_rank n p B -> least_squares n p (fun i k => s i * A i k) y θ ->
  exists φ, least_squares n p B y φ /\ dot p a θ = dot p (transposed p T a) φ.

(* `Norms`: the stored design B_ has columns of norm at most `sizes`, within `errors` of the true ones (S1). *)
Record norms n p (B : matrix) := {
  B_ : matrix; sizes : vector; errors : vector;
  sizes_bound : ∀ k < p, norm n (column B_ k) <= sizes k;
  errors_bound : ∀ k < p, norm n (minus (column B k) (column B_ k)) <= errors k }.
Arguments B_ {n p B}. Arguments sizes {n p B}. Arguments errors {n p B}.

Definition product_errors {n p B} (D : norms n p B) (z : vector) :=
  ∑ k < p, (errors D k + gamma p * sizes D k) * abs (z k) + real p * real n * η.

(* g_ is B_ z, to within the bound of P1. *)
Definition rounded_product {n p B} (D : norms n p B) z (g_ : vector) :=
  ∀ i < n, abs (g_ i - dot p (B_ D i) z) <= gamma p * dot p (absolute (B_ D i)) (absolute z) + real p * η.

Definition S2_products : Prop := forall n p B (D : norms n p B) z g_,
  allowed p -> rounded_product D z g_ -> norm n (minus (times p B z) g_) <= product_errors D z.

(* What `verify_whitening` computes, over all N rows. *)
Record whitening N p (B : matrix) := {
  guess : matrix; refinement : matrix; Q_ : matrix; distances : vector; computed : R; shift : R; defect : R;
  distances_bound : ∀ j < p, norm N (minus (column (product p B guess) j) (column Q_ j)) <= distances j;
  computed_bound : 0 <= computed /\
    ∀ j < p, ∑ k < p, abs (gram N (product p Q_ refinement) j k - identity j k) <= computed;
  shift_bound : norm p (fun k => ∑ j < p, distances j * abs (refinement j k)) <= shift;
  defect_bound : computed + (2 + computed + shift) * shift <= defect < 1 }.
Arguments guess {N p B}. Arguments refinement {N p B}. Arguments defect {N p B}.

Definition factor {N p B} (W : whitening N p B) := product p (guess W) (refinement W).

Definition S3_rank : Prop := forall N p B (W : whitening N p B),
  full_rank N p B /\
  forall x, norm p (minus (times p (gram N (product p B (factor W))) x) x) <= defect W * norm p x.

(* What `_sweep` computes for the query a, over the n rows that have outcomes. *)
Record solution {N n p B} (W : whitening N p B) (D : norms n p B) (a : vector) := {
  v_ : vector; v_radius : vector; z_ : vector; z_radius : vector; miss : R;
  v_bound : ∀ k < p, abs (transposed p (factor W) a k - v_ k) <= v_radius k;
  z_bound : ∀ k < p, abs (times p (factor W) v_ k - z_ k) <= z_radius k;
  miss_bound : (norm p v_radius + defect W * norm p v_) / (1 - defect W)
               + ∑ k < p, (sizes D k + errors D k) * z_radius k + product_errors D z_ <= miss }.
Arguments z_ {N n p B W D a}. Arguments miss {N n p B W D a}.

(* The weights g give a·θ = g·y for every fit, and any evaluation of B_ z_ is within `miss` of them. *)
Definition S4_weights : Prop := forall N n p B (W : whitening N p B) (D : norms n p B) a (X : solution W D a),
  (n <= N)%nat -> allowed p ->
  exists g, (forall y θ, least_squares N p B y θ -> dot p a θ = dot N g y) /\
            (forall g_, rounded_product D (z_ X) g_ -> norm n (minus g g_) <= miss X).

(* What `_block_sweep` makes of the outcomes: l_ and h_ are half their ends, within the errors of S1. *)
Record halves n Y := {
  l_ : vector; h_ : vector; end_errors : vector; outcome_size : R; outcome_error : R;
  halves_ordered : ∀ i < n, double (l_ i) /\ double (h_ i) /\ l_ i <= h_ i /\ lo Y i <= hi Y i;
  halves_bound : ∀ i < n, abs (lo Y i / 2 - l_ i) <= end_errors i /\ abs (hi Y i / 2 - h_ i) <= end_errors i;
  outcome_size_bound : norm n (fun i => Rmax (h_ i) (- l_ i)) <= outcome_size;
  outcome_error_bound : norm n end_errors <= outcome_error }.
Arguments l_ {n Y}. Arguments h_ {n Y}. Arguments outcome_size {n Y}. Arguments outcome_error {n Y}.

Definition m_ {n Y} (E : halves n Y) : vector := fun i => h_ E i ⊕ l_ E i.
Definition r_ {n Y} (E : halves n Y) : vector := fun i => h_ E i ⊖ l_ E i.
Definition least_loss {n Y} (E : halves n Y) miss weight_norm :=
  2 * miss * (outcome_size E + outcome_error E) + 4 * weight_norm * (outcome_error E + u * outcome_size E).

Definition S5_ends : Prop := forall n Y (E : halves n Y) g g_ miss weight_norm side,
  norm n (minus g g_) <= miss -> norm n g_ <= weight_norm -> side = 1 \/ side = -1 ->
  abs (dot n g (centres Y) + side * dot n (absolute g) (radii Y)
       - (dot n g_ (m_ E) + side * dot n (absolute g_) (r_ E))) <= least_loss E miss weight_norm.

(* All that `FloatSolver.ends` computes. The weights of open rows are evaluated a second time, as `reach_`. *)
Record run N n p B a Y := {
  first_pass : whitening N p B; design : norms n p B; solved : solution first_pass design a; outcomes : halves n Y;
  g_ : vector; reach_ : vector; centre : ball; spread : ball; loss : R;
  shapes : (n <= N)%nat /\ allowed p;
  weights_bound : rounded_product design (z_ solved) g_ /\ rounded_product design (z_ solved) reach_;
  sums_bound : encloses centre (dot n g_ (m_ outcomes)) /\ encloses spread (dot n (absolute g_) (r_ outcomes));
  loss_bound : double loss /\
    let weight_norm := ∑ k < p, sizes design k * abs (z_ solved k) + product_errors design (z_ solved) in
    least_loss outcomes (miss solved) weight_norm <= loss }.
Arguments solved {N n p B a Y}. Arguments g_ {N n p B a Y}. Arguments reach_ {N n p B a Y}.
Arguments centre {N n p B a Y}. Arguments spread {N n p B a Y}. Arguments loss {N n p B a Y}.

(* The main theorem. Rows n to N − 1 are the ridge's, and have outcome 0. The user's value is
   (a·θ + constant) · 2^e, where the constant undoes a shift of the outcomes (S6), if there was one. *)
Definition S7_bounds : Prop := forall N n p B a Y e constant offset (r : run N n p B a Y),
  match offset with Some b => encloses b constant | None => constant = 0 end ->
  let gives y x := exists θ, least_squares N p B (fun i => if Nat.ltb i n then y i else 0) θ /\
                             x = (dot p a θ + constant) * two_to e in
  let possible x := exists y, inside n Y y /\ gives y x in
  let ends := scaled_ends (shifted (widened (centre r) (loss r)) offset) (spread r) e in
  let doubt := 2 * miss (solved r) in
  let settled g := ∀ i < n, (open_above Y i -> g i < - doubt) /\ (open_below Y i -> doubt < g i) in
  (* Every fit lies within each end that is reported as finite. *)
  (settled (reach_ r) -> forall x, possible x -> x <= outer_high ends) /\
  (settled (opposite (reach_ r)) -> forall x, possible x -> outer_low ends <= x) /\
  (* The two witnesses lie in the box, and their fits come within the slack of those ends. *)
  (let y := corner Y (g_ r) in
   inside n Y y /\ exists x, gives y x /\ outer_high ends - slack ends <= inner_high ends <= x) /\
  (let y := corner Y (opposite (g_ r)) in
   inside n Y y /\ exists x, gives y x /\ x <= inner_low ends <= outer_low ends + slack ends) /\
  (* An end that is reported as surely infinite is infinite. *)
  (pulls n Y (reach_ r) doubt -> forall bound, exists x, possible x /\ bound < x) /\
  (pulls n Y (opposite (reach_ r)) doubt -> forall bound, exists x, possible x /\ x < bound).

(** * Interval predictors (interval-predictors.md) *)

(* One row's box: terms within `x_radius` of `x_centre`, and an outcome within `y_radius` of `y_centre`. *)
Record row_box := { x_centre : vector; x_radius : vector; y_centre : R; y_radius : R }.
Definition in_row p I (x : vector) y :=
  (∀ j < p, abs (x j - x_centre I j) <= x_radius I j) /\ abs (y - y_centre I) <= y_radius I.

(* A row's multipliers. A primed name stands for a reciprocal, or any larger number. *)
Record multipliers := {
  u0 : R; e0 : R; ρ : R; α : R; α' : R; γ : R; γ' : R; τ : vector; τ' : vector; ω : vector; ω' : vector; top : R }.

(* The last condition says that `top` is the page's c. The method that computes it, X2, is proved on paper only. *)
Definition admissible p θ λ I μ :=
  (0 < α μ /\ 1 <= 4 * α μ * α' μ) /\ (0 < γ μ /\ 1 <= γ μ * γ' μ) /\
  (∀ j < p, (0 < τ μ j /\ 1 <= τ μ j * τ' μ j) /\ (0 < ω μ j /\ 1 <= ω μ j * ω' μ j)) /\
  forall x y, in_row p I x y -> let s := dot p λ x in let e := y - dot p θ x in
                                (s - u0 μ) * (e - e0 μ) + α' μ * (e - s - ρ μ) ^ 2 <= top μ.

Definition row_G (θ λ : vector) μ j := e0 μ * λ j - u0 μ * θ j.
Definition row_k p θ λ I μ :=
  top μ - u0 μ * e0 μ + e0 μ * dot p λ (x_centre I) + u0 μ * (y_centre I - dot p θ (x_centre I))
  + abs (u0 μ) * y_radius I + ∑ j < p, x_radius I j * (row_G θ λ μ j ^ 2 * τ' μ j + τ μ j) / 2.
Definition row_b θ λ I μ : vector := fun j => ρ μ * x_centre I j + ρ μ * x_radius I j * row_G θ λ μ j * τ' μ j.
Definition row_M p I μ : matrix := fun j l =>
  let m := 1 - α μ in
  (m - abs m * γ μ) * x_centre I j * x_centre I l
  - identity j l * (ρ μ ^ 2 * x_radius I j * τ' μ j / 2
                    + Rmax (abs m * γ' μ - m) 0 * dot p (x_radius I) (ω μ) * x_radius I j * ω' μ j).

Definition X1_one_row : Prop := forall p θ λ I μ x y v,
  admissible p θ λ I μ -> in_row p I x y ->
  (dot p λ x + dot p v x) * (y - (dot p θ x + dot p v x))
  <= row_k p θ λ I μ + dot p (row_b θ λ I μ) v - dot p v (times p (row_M p I μ) v).

(* θ solves the normal equations with the weights w. *)
Definition weighted_fit n p (w : vector) (X : matrix) (y θ : vector) :=
  ∀ j < p, ∑ i < n, w i * X i j * (y i - dot p θ (X i)) = 0.

Definition X3_certificate : Prop := forall n p w θ λ a I μ,
  let K := ∑ i < n, w i * row_k p θ λ (I i) (μ i) in
  let b := fun j => ∑ i < n, w i * row_b θ λ (I i) (μ i) j in
  let M := fun j l => ∑ i < n, w i * row_M p (I i) (μ i) j l in
  let in_box X y := ∀ i < n, in_row p (I i) (X i) (y i) in
  (∀ i < n, 0 <= w i /\ admissible p θ λ (I i) (μ i)) ->
  (forall v, dot p a v = 0 -> K + dot p b v - dot p v (times p M v) < 0) ->
  (forall v, dot p a v = 0 -> 0 < dot p v v -> 0 < dot p v (times p M v)) ->
  (exists X y fit, in_box X y /\ weighted_fit n p w X y fit /\ dot p a fit < dot p a θ) ->
  forall X y, in_box X y ->
    exists fit, weighted_fit n p w X y fit /\ dot p a fit < dot p a θ /\
                forall other, weighted_fit n p w X y other -> ∀ j < p, other j = fit j.

(** * Quantiles (quantiles.md) *)

Definition check τ r := Rmax (τ * r) ((τ - 1) * r).
Definition check_loss n p τ (w : vector) X (y θ : vector) := ∑ i < n, w i * check τ (y i - times p X θ i).

(* Where the fitted value of a row is known to lie: above its interval, below it, or anywhere. *)
Inductive place := Above | Below | Free.
Definition slope τ place g := match place with Above => (τ - 1) * g | Below => τ * g | Free => check τ g end.

(* If the sum is negative, θ minimises the loss for no outcomes in the box. *)
Definition R3_exclusion : Prop := forall n p τ w X Y places multiplier θ y,
  (∀ i < n, 0 <= w i) ->
  (∀ i < n, places i = Above -> ~ open_above Y i /\ hi Y i < times p X θ i) ->
  (∀ i < n, places i = Below -> ~ open_below Y i /\ times p X θ i < lo Y i) ->
  ∑ i < n, slope τ (places i) (w i * times p X multiplier i) < 0 ->
  inside n Y y -> exists better, check_loss n p τ w X y better < check_loss n p τ w X y θ.

(** * The SLINN (training.md) *)

(* Gradient descent with momentum β on the outcomes y, from the pair (θ, v). *)
Definition descend p β (y : vector) (now : vector * vector) (s : step) : vector * vector :=
  let (θ, v) := now in
  let gradient := transposed (count s) (batch s) (fun t => times p (batch s) θ t - y (row s t)) in
  let v' := fun k => β * v k + (1 - β) * gradient k in
  (fun k => θ k - size s * v' k, v').
Definition iterate p β y θ0 steps := fst (fold_left (descend p β y) steps (θ0, fun _ => 0)).

(* Without momentum the code keeps only θ in the state. *)
Definition state_length p β d := d = (p + p)%nat \/ d = p /\ β = 0.

Definition T1_batches : Prop := forall n p d β steps T y θ0,
  state_length p β d -> composes p d β scattered steps T ->
  (forall s, In s steps -> ∀ t < (count s), (row s t < n)%nat) ->
  ∀ k < p, iterate p β y θ0 steps k = times n (inputs T) y k + times p (state T) θ0 k.

(* In full batch the code takes Aᵀy as the input, and multiplies by Aᵀ at the end. *)
Definition T1_full_batch : Prop := forall n p d β A steps T y θ0,
  state_length p β d -> composes p d β (fun _ => identity) steps T ->
  (forall s, In s steps -> count s = n /\ batch s = A /\ forall t, row s t = t) ->
  ∀ k < p, iterate p β y θ0 steps k
           = times n (product p (inputs T) (fun j i => A i j)) y k + times p (state T) θ0 k.
