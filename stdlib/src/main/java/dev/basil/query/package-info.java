/**
 * Describes what a caller asks for, as a {@code Query} or a {@code Mutation} with a tree of conditions. These values
 * are immutable, hold names that are not yet resolved, and do not depend on HTTP or SQL.
 */
@NullMarked
package dev.basil.query;

import org.jspecify.annotations.NullMarked;
