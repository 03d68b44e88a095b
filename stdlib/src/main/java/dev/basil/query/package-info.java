/**
 * What a caller asks for: a Query or a Mutation, with one tree of conditions.
 * These values are immutable, hold names that are not yet resolved, and know nothing of HTTP or SQL.
 */
@NullMarked
package dev.basil.query;

import org.jspecify.annotations.NullMarked;
