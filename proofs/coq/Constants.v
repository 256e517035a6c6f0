(* Evaluates `gamma` and `growth`, so that test_coq.py can compare them with the library's doubles. *)

From Coq Require Export Lra Lia.
From Ivreg Require Export Formulas.

Lemma rounds_up_to m e x : (-1074 <= e)%Z -> two_to (e + 52) <= x < two_to (e + 53) ->
  IZR m - 1 < x * two_to (- e) <= IZR m -> up x = IZR m * two_to e.
Proof.
  intros E Binade M. unfold round, scaled_mantissa, cexp, F2R; cbn [Fnum Fexp].
  rewrite (mag_unique_pos radix2 x (e + 53)) by now replace (e + 53 - 1)%Z with (e + 52)%Z by lia.
  replace (FLT_exp _ _ _) with e by (unfold FLT_exp; lia). rewrite (Zceil_imp m); auto. now rewrite minus_IZR.
Qed.

Ltac rounded_up :=
  unfold gamma, growth, exact_gamma, real; rewrite Z2Nat.id
    by easy; apply rounds_up_to; [easy | unfold u; simpl; lra ..].
