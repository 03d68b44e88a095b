/**
 * Resolves a query's names against the model and applies the caller's rules, giving a plan that SQL can be written from.
 * Every table enters a plan through {@link dev.basil.plan.Planner}, so that is the one place where rules are applied.
 */
@NullMarked
package dev.basil.plan;

import org.jspecify.annotations.NullMarked;
