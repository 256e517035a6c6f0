(* numerics/error_free.py and numerics/downward.py, one element at a time, on Flocq's IEEE 754 binary64.
   This type has overflow, infinities, NaN and signed zeros. test_coq.py runs it beside the Python. *)

From Coq Require Import ZArith Bool.
From Flocq Require Import Core BinarySingleNaN.

Notation binary64 := (binary_float 53 1024).
Notation NaN := (@B754_nan 53 1024).
Notation value := (@B2R 53 1024).
Notation finite x := (@is_finite 53 1024 x = true).

Global Instance has_digits : Prec_gt_0 53 := eq_refl.
Global Instance has_range : Prec_lt_emax 53 1024 := eq_refl.

Declare Scope float_scope.
Delimit Scope float_scope with float.
Notation "a + b" := (@Bplus 53 1024 has_digits has_range mode_NE a b) : float_scope.
Notation "a - b" := (@Bminus 53 1024 has_digits has_range mode_NE a b) : float_scope.
Notation "a * b" := (@Bmult 53 1024 has_digits has_range mode_NE a b) : float_scope.
Notation "a / b" := (@Bdiv 53 1024 has_digits has_range mode_NE a b) : float_scope.
Notation "a <? b" := (@Bltb 53 1024 a b) : float_scope.
Notation root := (@Bsqrt 53 1024 has_digits has_range mode_NE).
Notation ldexp := (@Bldexp 53 1024 has_digits has_range mode_NE).
Notation frexp := (@Bfrexp 53 1024 has_digits).
Notation predecessor := (@Bpred 53 1024 has_digits has_range).
Local Open Scope float_scope.

(* m · 2^e *)
Definition number (m e : Z) : binary64 := binary_normalize 53 1024 _ _ mode_NE m e false.
Definition zero : binary64 := B754_zero false.
Definition SPLITTER := number (2 ^ 27 + 1) 0.
Definition SMALLEST_SAFE_PRODUCT := number 1 (-968).

Definition two_sum a b :=
  let total := a + b in let part := total - a in (total, (a - (total - part)) + (b - part)).

Definition head_of a := let scaled := a * SPLITTER in a - scaled + scaled.
Definition product_error a b :=
  let a_head := head_of a in let a_tail := a - a_head in
  let b_head := head_of b in let b_tail := b - b_head in
  a_head * b_head - a * b + a_head * b_tail + b_head * a_tail + a_tail * b_tail.
Definition product_excess a b target := product_error a b + (a * b - target).

Definition safe product error := Bleb SMALLEST_SAFE_PRODUCT (Babs product) && @is_finite 53 1024 error.
Definition ordinary (x : binary64) := is_finite_strict x.
Definition is_zero (x : binary64) := match x with B754_zero _ => true | _ => false end.

(* The code steps in the bits, which turns +0 and −∞ into NaN. *)
Definition step_down (x : binary64) (needed : bool) :=
  if needed then match x with B754_zero false | B754_infinity true => NaN | _ => predecessor x end else x.

Definition add a b := let total := a + b in step_down total ((b <? total - a) || (a <? total - b)).

Definition scale x e := let scaled := ldexp x e in if x <? ldexp scaled (- e) then predecessor scaled else scaled.

(* The next three call themselves on rescaled operands. Here a second such call gives NaN, so the theorems also
   show that the recursion stops after one. *)

Definition multiply_or redo a b :=
  let error := product_error a b in
  if safe (a * b) error then step_down (a * b) (error <? zero)
  else if ordinary a && ordinary b then
    let (a, i) := frexp a in let (b, j) := frexp b in scale (redo a b) (i + j)
  else if is_zero a || is_zero b then zero else a * b.
Definition multiply := multiply_or (multiply_or (fun _ _ => NaN)).

Definition divide_or redo a b :=
  let excess := product_excess (a / b) b a in
  if safe (a / b * b) excess then step_down (a / b) (zero <? excess)
  else if ordinary a && ordinary b then
    let (a, i) := frexp a in let (b, j) := frexp b in scale (redo a b) (i - j)
  else a / b.
Definition divide := divide_or (divide_or (fun _ _ => NaN)).

Definition signed_root_or redo sign x :=
  let excess := product_excess (root x) (root x) x in
  if safe (root x * root x) excess then step_down (sign * root x) (zero <? sign * excess)
  else if ordinary (root x) then
    let half := (snd (frexp x) / 2)%Z in ldexp (redo (ldexp x (-2 * half))) half
  else sign * root x.
Definition signed_root sign := signed_root_or (signed_root_or (fun _ => NaN) sign) sign.
