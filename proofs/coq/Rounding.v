(* F1: one rounding, in the format without overflow. *)

From Flocq Require Import Relative Plus_error.
From Ivreg Require Export Statements Sums.

Global Hint Resolve generic_format_0 generic_format_opp generic_format_abs Rabs_pos Rle_refl real_nonneg : core.

Lemma double_fl x : double (fl x).
Proof. apply generic_format_round; auto with typeclass_instances. Qed.

Lemma fl_exact x : double x -> fl x = x.
Proof. apply round_generic; auto with typeclass_instances. Qed.

Lemma fl_ge z x : double z -> z <= x -> z <= fl x.
Proof. apply round_ge_generic; auto with typeclass_instances. Qed.

Lemma fl_le z x : double z -> x <= z -> fl x <= z.
Proof. apply round_le_generic; auto with typeclass_instances. Qed.

Lemma fl_nonneg x : 0 <= x -> 0 <= fl x.
Proof. now apply fl_ge. Qed.

Lemma down_le x : down x <= x.
Proof. apply round_DN_pt; auto with typeclass_instances. Qed.

Lemma up_ge x : x <= up x.
Proof. apply round_UP_pt; auto with typeclass_instances. Qed.

Lemma double_power e : (-1074 <= e)%Z -> double (two_to e).
Proof. apply generic_format_FLT_bpow; auto with typeclass_instances. Qed.

Lemma double_scaled m e : (Z.abs m < 2 ^ 53)%Z -> (-1074 <= e)%Z -> double (IZR m * two_to e).
Proof. intros; apply generic_format_FLT; now exists (Float radix2 m e). Qed.

Lemma double_integer m : (Z.abs m < 2 ^ 53)%Z -> double (IZR m).
Proof. intros; rewrite <- Rmult_1_r; now apply (double_scaled m 0). Qed.

Global Hint Resolve double_fl fl_nonneg Rmult_le_pos Rplus_le_le_0_compat : core.

Lemma u_value : u = / 9007199254740992.
Proof. reflexivity. Qed.

Lemma u_small : 0 < u < / 1000000.
Proof. rewrite u_value; lra. Qed.

Lemma η_small : 0 < η < u.
Proof. split; [apply bpow_gt_0 | now apply bpow_lt]. Qed.

Lemma u_nonneg : 0 <= u.
Proof. apply bpow_ge_0. Qed.

Lemma η_nonneg : 0 <= η.
Proof. apply bpow_ge_0. Qed.

Global Hint Resolve u_nonneg η_nonneg : core.

Lemma half_ulp x : / 2 * ulp radix2 (FLT_exp (-1074) 53) x <= u * abs x + η / 2.
Proof.
  pose proof η_small; pose proof (Rabs_pos x). destruct (Rlt_or_le (abs x) (two_to (-1074 + 53))) as [L | L].
  - rewrite ulp_FLT_small by easy. fold η; rewrite u_value; lra.
  - assert (K : ulp radix2 (FLT_exp (-1074) 53) x <= abs x * / 4503599627370496).
    { apply (ulp_FLT_le radix2 (-1074) 53). eapply Rle_trans; [| apply L]; now apply bpow_le. }
    rewrite u_value; lra.
Qed.

Lemma fl_error x : abs (fl x - x) <= u * abs x + η / 2.
Proof. eapply Rle_trans; [apply error_le_half_ulp | apply half_ulp]; auto with typeclass_instances. Qed.

Lemma fl_error_after x : abs (fl x - x) <= u * abs (fl x) + η / 2.
Proof. eapply Rle_trans; [apply error_le_half_ulp_round | apply half_ulp]; auto with typeclass_instances. Qed.

Lemma unit_roundoff : u_ro radix2 53 = u.
Proof. rewrite u_value. change (/ 2 * / 4503599627370496 = / 9007199254740992); lra. Qed.

Lemma sum_error a b : double a -> double b -> abs (a ⊕ b - (a + b)) <= u * abs (a + b).
Proof.
  intros A B; destruct (FLT_plus_error_N_ex radix2 (-1074) 53 (fun z => negb (Z.even z)) a b A B) as (d & D & ->).
  replace (_ - _) with (d * (a + b)) by ring. apply abs_times; auto.
  rewrite <- unit_roundoff; eapply Rle_trans; [apply D | apply u_rod1pu_ro_le_u_ro].
Qed.

Lemma sum_error_after a b : double a -> double b -> abs (a ⊕ b - (a + b)) <= u * abs (a ⊕ b).
Proof.
  intros A B; destruct (FLT_plus_error_N_round_ex radix2 (-1074) 53 (fun z => negb (Z.even z)) a b A B) as (d & D & E).
  replace (_ - _) with (- d * (a ⊕ b)) by lra. apply abs_times; auto. now rewrite Rabs_Ropp, <- unit_roundoff.
Qed.

Theorem F1_rounding_holds : F1_rounding.
Proof. split; intros; apply Rmin_case; auto using fl_error, fl_error_after, sum_error, sum_error_after. Qed.
