# The claims of the paper, in its order. scripts/estimates/claims.py computes their verdicts.
#
# as_printed  the rows of checks.csv that must all hold for the claim to hold
# corrected   those that must hold for it to hold with a correction
# cases       those of which each tests the claim under one choice that the paper leaves open
# reasons     a sentence for each verdict that we can explain, with measured numbers in braces
#
# A claim without checks is judged by its row of choices.csv.

derivative:
  source: (2.2), (2.4)
  statement: S is the derivative of V with respect to σ.
  as_printed: [derivative]
  reasons:
    holds: For a disk, the relative error of S(σ − 1) falls with the contrast at the order {derivative}.
existence:
  source: (2.3)
  statement: The data have an exact solution κ_true, as Section 3 assumes.
  cases: [true_kappa_disk, true_kappa_ring, true_kappa_ellipse, data_in_range]
  reasons:
    depends on choices: >-
      It exists for any one disk and for a centred ring, but for a 2:1 ellipse {ellipse_outside} of ‖V‖ lies outside the range of S.
support:
  source: After (2.3)
  statement: κ_true has the support of σ − 1.
  as_printed: [support_in_hole, support_outer]
  corrected: [true_kappa_ring, support_outer]
  reasons:
    holds with a correction: >-
      The supports agree only once their holes are filled: in the hole of a loop, |κ_true| reaches {support_in_hole}.
minimiser:
  source: Theorem 2.1, Lemma 2.1, (4.1)
  statement: One linear system gives the minimiser, without iteration.
  as_printed: [variational_equivalence]
  reasons:
    holds: Its solution agrees with that of an iteration to six digits.
finite_basis:
  source: Lemmas 3.1 and 3.2, Remark 3.1
  statement: Πκ and κ_r lie in the span of the products ∇uᵢ·∇uⱼ, with the stated coefficients.
  as_printed: [finite_span, lemma_3_1, lemma_3_2]
  reasons:
    holds: Both formulas agree with a computation in another basis to eight digits; the conductivity σ̃ that the text assumes is not needed.
regularisation_error:
  source: Theorem 3.1
  statement: ‖Πκ − κ_r‖ is bounded in terms of α and δ.
  as_printed: [bound_with_true_eigenvalues]
  reasons:
    holds: It is true for each m, with a constant that grows exponentially with m.
cross_term:
  source: (3.16)
  statement: This inequality shows how the error depends on α and δ.
  as_printed: [cross_term_as_printed]
  corrected: [cross_term_corrected, cross_term_corrected_bound]
  reasons:
    holds with a correction: >-
      It is true but not sharp: its cross term bounds a difference by the sum, and the rule (3.20) and the rate √δ come from that step alone.
rate_in_m:
  source: Theorem 3.2, Remark 3.2
  statement: ‖κ − Πκ‖ falls as m⁻ˢ.
  as_printed: [projection_rate_p0, projection_rate_p1, projection_rate_p2, nonlinear_projection_rate]
  reasons:
    holds: >-
      For s = 0.5, 1.5 and 2.5 the slopes are {projection_rate_p0}, {projection_rate_p1} and {projection_rate_p2}.
dimension:
  source: After (3.18)
  statement: The products span m²/4 functions.
  as_printed: [rank]
  reasons:
    holds: At m = 32 their rank is {rank}.
eigenvalues:
  source: (3.18), (3.19)
  statement: The eigenvalues of TᵀT run from 4/π to 4/((2m − 3)π).
  as_printed: [largest_eigenvalue, smallest_eigenvalue]
  reasons:
    "false": >-
      The basis that is used is not orthogonal: at m = 32 the least eigenvalue is {smallest_eigenvalue}, and not 0.0209.
rate_in_h:
  source: Theorem 3.3
  statement: ‖κ_r − κ_r^h‖ falls as hᵏ⁺¹.
  as_printed: [discretisation_order_k0, discretisation_order_k1, discretisation_order_k2, discretisation_constant]
  corrected: [discretisation_order_k0, discretisation_order_k1, discretisation_order_k2]
  reasons:
    holds with a correction: >-
      For k = 0, 1 and 2 the orders are {discretisation_order_k0}, {discretisation_order_k1} and {discretisation_order_k2},
      but the constant depends on α, and so on δ.
whole_error:
  source: Theorem 3.4
  statement: The whole error is bounded by the sum of these three terms.
  as_printed: [whole_error_for_one_m, bound_with_true_eigenvalues, projection_rate_p2]
  reasons:
    holds: It is true for each m, with a constant that grows exponentially with m, as that of Theorem 3.1 does.
alpha_rule:
  source: (3.20)
  statement: This rule gives the best α.
  cases: [alpha_rule_under_worst_noise, alpha_rule_under_white_noise]
  reasons:
    depends on choices: >-
      On random scenes at m = 32 and δ = 1 % and 5 %, its error is {alpha_rule_under_worst_noise} times the least under the worst noise,
      and {alpha_rule_under_white_noise} times under white noise.
final_estimate:
  source: Remark 3.3
  statement: Under that rule, the term in the noise is (2m − 3)√(πδ)‖V‖/(1 + δ).
  as_printed: [final_estimate_sequence]
  reasons:
    "false": >-
      No constant serves all m: with δ = m⁻⁸, the error over the estimate grows {sequence_growth}-fold from m = 16 to 256,
      and provably without bound.
alpha_values:
  source: Examples 1 to 3
  statement: The printed values of α follow from (3.20).
  as_printed: [alpha_value_noise_0.05, alpha_value_noise_0.01]
  reasons:
    holds: The rule gives both printed values.
example1_circle_found:
  source: Example 1
  statement: With the rule's α, a smooth circle is found.
  reasons:
    depends on choices: It is found in {example1_circle_found_cases}; small resistive ones come out too wide.
example1_arch_found:
  source: Example 1
  statement: With the rule's α, an arch is found.
  reasons:
    holds: It is found in {example1_arch_found_cases}.
example1_alpha_too_large:
  source: Example 1
  statement: The larger α gives a worse image.
  reasons:
    holds: Its error is the larger in {example1_alpha_too_large_cases}.
example1_alpha_too_small:
  source: Example 1
  statement: The smaller α gives a worse image.
  reasons:
    depends on choices: >-
      It does in {too_small_in_range} of the cases if the noise lies in the range of S, and in {too_small_white} if it is white.
example2_both_found:
  source: Example 2
  statement: The iterative and the finite element method both find the object.
  reasons:
    holds: They do in {example2_both_found_cases}.
example2_sharper:
  source: Example 2
  statement: The finite element method is the sharper.
  reasons:
    depends on choices: >-
      With the penalty as printed it is in {example2_sharper_cases}, those of low contrast; with that of (2.5) the two images are the same.
example3_loop_found:
  source: Example 3
  statement: A loop is found, with its hole.
  reasons:
    depends on choices: >-
      It is in {example3_loop_found_cases}, and only if the hole's radius is 0.45 or more, and the loop is not thin.
example3_two_circles_found:
  source: Example 3
  statement: Two circles are found, as two.
  reasons:
    depends on choices: They are in {example3_two_circles_found_cases}, those in which their centres are 1 or more apart.
