/**
 * Parsers that turn PostgREST's URL grammar, and the JSON that scripts send, into queries and conditions. They do not
 * look at tables; the planner resolves names later.
 */
@NullMarked
package dev.basil.query.parser;

import org.jspecify.annotations.NullMarked;
