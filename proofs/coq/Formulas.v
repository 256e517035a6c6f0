(* The library's formulas, under its own names, for runs in which nothing overflows.
   proofs/README.md says which of them test_coq.py compares with the Python. *)

From Ivreg Require Export Vocabulary.

(* numerics/error_bounds.py. It refuses a depth that is not `allowed`. *)

Definition allowed k := 4 * real k * u <= 1.
Definition exact_gamma k := real k * u / (1 - 2 * real k * u).
Definition gamma k := up (exact_gamma k).
Definition growth k := up ((1 + exact_gamma k) / (1 - u) ^ 2).
Definition upper computed depth terms := (computed ⊕ real (S terms) ⊗ η) ⊗ growth depth.
Definition summation_error magnitude depth terms := upper (gamma depth ⊗ magnitude ⊕ real terms ⊗ η) 2 2.

(* numerics/ball.py, for one entry. *)

Record ball := Ball { mid : R; rad : R }.
Definition encloses b x := double (mid b) /\ double (rad b) /\ abs (x - mid b) <= rad b.

Definition magnitude b := upper (abs (mid b) ⊕ rad b) 1 1.
Definition lower_end b := down (mid b - rad b).
Definition upper_end b := up (mid b + rad b).
Definition widened b error := Ball (mid b) (upper (rad b ⊕ error) 1 1).
Definition ball_neg b := Ball (- mid b) (rad b).
Definition ball_ldexp b e := Ball (mid b ⊗ two_to e) (upper (rad b ⊗ two_to e ⊕ real 2 ⊗ η) 1 1).
Definition ball_add a b := let m := mid a ⊕ mid b in Ball m (upper (rad a ⊕ rad b ⊕ u ⊗ abs m) 3 3).
Definition ball_mul a b :=
  let m := mid a ⊗ mid b in
  Ball m (upper (abs (mid a) ⊗ rad b ⊕ rad a ⊗ abs (mid b) ⊕ rad a ⊗ rad b ⊕ u ⊗ abs m) 5 5).

(* A row times a column. `blas c` is the c-th call of matmul, and `any_radius` is `self.rad.any()`. *)
Definition ball_matmul (blas : nat -> vector -> vector -> R) (any_radius : bool) n (a b : nat -> ball) :=
  let upper_matmul call x y := upper (blas call x y) (Nat.max n 1) (Nat.max n 1) in
  let first := upper_matmul 0%nat (fun k => abs (mid (a k)))
                                  (fun k => upper (gamma n ⊗ abs (mid (b k)) ⊕ rad (b k)) 2 2) in
  let second := upper_matmul 1%nat (fun k => rad (a k)) (fun k => magnitude (b k)) in
  let radius := if any_radius then upper (first ⊕ second) 1 1 else first in
  Ball (blas 2%nat (fun k => mid (a k)) (fun k => mid (b k))) (upper (radius ⊕ real n ⊗ η) 1 1).

(* The end of `FloatSolver.ends`, and linear/extremes.py: enclosures of (centre ∓ spread) · 2^e, and the slack. *)

Record extremes := { outer_low : R; inner_low : R; inner_high : R; outer_high : R }.

Definition shifted centre (offset : option ball) := match offset with Some b => ball_add centre b | None => centre end.

Definition scaled_ends centre spread e :=
  let low := ball_add centre (ball_neg spread) in let high := ball_add centre spread in
  {| outer_low := down (lower_end low * two_to e); inner_low := up (upper_end low * two_to e);
     inner_high := down (lower_end high * two_to e); outer_high := up (upper_end high * two_to e) |}.

Definition slack x := Rmax (up (inner_low x - outer_low x)) (up (outer_high x - inner_high x)).

(* training/recursion.py, in exact arithmetic. The state (θ, v) is one vector, with v from index p on.
   A step's batch has `count` rows; row t has the features `batch t` and the outcome numbered `row t`. *)

Record step := { size : R; count : nat; batch : matrix; row : nat -> nat }.
Record transition := { state : matrix; inputs : matrix }.

Definition step_matrix p β s : matrix := fun i j =>
  let G := gram (count s) (batch s) in
  match Nat.ltb i p, Nat.ltb j p with
  | true, true => identity i j - size s * (G i j * (1 - β))
  | true, false => - (size s * β) * identity i (j - p)%nat
  | false, true => G (i - p)%nat j * (1 - β)
  | false, false => β * identity (i - p)%nat (j - p)%nat
  end.

Definition step_inputs p β s (features : matrix) : matrix := fun i j =>
  if Nat.ltb i p then size s * (1 - β) * features i j else - (1 - β) * features (i - p)%nat j.

(* Hᵀ, with each column in the place of its outcome. *)
Definition scattered s : matrix := fun k j => ∑ t < (count s), batch s t k * identity (row s t) j.

(* Every way in which the code groups steps, for a state of length d. `_suffix_products` pads with the identity,
   and brackets the products for the state and for the inputs differently. *)
Inductive composes p d β (features : step -> matrix) : list step -> transition -> Prop :=
  | padding : composes p d β features [] {| state := identity; inputs := fun _ _ => 0 |}
  | one_step s :
      composes p d β features [s] {| state := step_matrix p β s; inputs := step_inputs p β s (features s) |}
  | followed l m first later : composes p d β features l first -> composes p d β features m later ->
      composes p d β features (l ++ m)
        {| state := product d (state later) (state first);
           inputs := fun i j => product d (state later) (inputs first) i j + inputs later i j |}
  | bracketed l one other : composes p d β features l one -> composes p d β features l other ->
      composes p d β features l {| state := state one; inputs := inputs other |}.
