(* The notation of the statements. Nothing here is specific to the library. *)

From Coq Require Export Reals List Permutation.
From Flocq Require Export Core.
Export ListNotations.
Open Scope R_scope.

(* Vectors and matrices are functions of their indices, which count from 0. Each operation is told the length. *)

Definition vector := nat -> R.
Definition matrix := nat -> nat -> R.

Fixpoint sum (n : nat) (f : vector) : R := match n with O => 0 | S k => sum k f + f k end.

Notation "∑ i < n , e" := (sum n (fun i => e)) (at level 41, i name, n at level 9, e at level 41).
Notation "∀ i < n , P" := (forall i : nat, (i < n)%nat -> P) (at level 200, i name, n at level 9).
Notation abs := Rabs.

Definition dot n (x y : vector) := ∑ i < n, x i * y i.
Definition norm n (x : vector) := sqrt (dot n x x).
Definition minus (x y : vector) : vector := fun i => x i - y i.
Definition absolute (x : vector) : vector := fun i => abs (x i).
Definition column (A : matrix) k : vector := fun i => A i k.
Definition times n (A : matrix) (x : vector) : vector := fun i => ∑ k < n, A i k * x k.      (* A x *)
Definition transposed n (A : matrix) (y : vector) : vector := fun k => ∑ i < n, A i k * y i.  (* Aᵀ y *)
Definition product n (A B : matrix) : matrix := fun i j => ∑ k < n, A i k * B k j.           (* A B *)
Definition gram n (A : matrix) : matrix := fun j k => ∑ i < n, A i j * A i k.                (* AᵀA *)
Definition identity : matrix := fun i j => if Nat.eqb i j then 1 else 0.
Definition sign (x : R) := if Rlt_dec 0 x then 1 else if Rlt_dec x 0 then -1 else 0.
Definition total (terms : list R) := fold_right Rplus 0 terms.

(* The n × p matrix A has full column rank. *)
Definition full_rank n p A := forall x, (∀ i < n, times p A x i = 0) -> ∀ k < p, x k = 0.

(* θ minimises ‖y − Aθ‖. *)
Definition least_squares n p A y θ :=
  forall other, norm n (minus y (times p A θ)) <= norm n (minus y (times p A other)).

(* Binary64 as a set of reals, with gradual underflow and no largest number. fl rounds to nearest, ties to even. *)

Notation two_to := (bpow radix2).
Notation double := (generic_format radix2 (FLT_exp (-1074) 53)).
Notation fl := (round radix2 (FLT_exp (-1074) 53) ZnearestE).
Notation down := (round radix2 (FLT_exp (-1074) 53) Zfloor).
Notation up := (round radix2 (FLT_exp (-1074) 53) Zceil).
Notation "x ⊕ y" := (fl (x + y)) (at level 50, left associativity).
Notation "x ⊖ y" := (fl (x - y)) (at level 50, left associativity).
Notation "x ⊗ y" := (fl (x * y)) (at level 40, left associativity).

Definition u := two_to (-53).
Definition η := two_to (-1074).
Definition real (k : nat) := IZR (Z.of_nat k).

(* `evaluates k terms s`: some order of evaluating the sum gives s, and rounds no term more than k times.
   A term is the exact value of a product, or of any other single operation. *)
Inductive evaluates : nat -> list R -> R -> Prop :=
  | no_terms k : evaluates k [] 0
  | exact_term k t : double t -> evaluates k [t] t
  | rounded_term k t : evaluates (S k) [t] (fl t)
  | added k l m s t : evaluates k l s -> evaluates k m t -> evaluates (S k) (l ++ m) (s ⊕ t)
  | fused k l s t : evaluates k l s -> evaluates (S k) (t :: l) (fl (t + s))
  | reordered k l m s : Permutation l m -> evaluates k l s -> evaluates k m s.

(* s is the dot product of x and y as any classical BLAS might compute it. *)
Definition computed_dot n (x y : vector) s := exists k, evaluates k (map (fun i => x i * y i) (seq 0 n)) s.
