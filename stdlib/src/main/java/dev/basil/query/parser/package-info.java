/**
 * Parsers that turn PostgREST's URL grammar, and the JSON that scripts send, into queries and conditions.
 * They know no table: the planner resolves names.
 */
@NullMarked
package dev.basil.query.parser;

import org.jspecify.annotations.NullMarked;
