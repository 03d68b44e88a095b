/**
 * Puts the stages together: a query or mutation is planned, rendered as SQL and run.
 * Every door and every table call comes through {@link dev.basil.pipeline.Pipeline}.
 */
@NullMarked
package dev.basil.pipeline;

import org.jspecify.annotations.NullMarked;
