/**
 * The read path: plans a query or finds its plan in the cache, runs it as one statement, and passes the rows through
 * their hooks. {@link dev.basil.engine.read.RowReader} is the entry point.
 */
@NullMarked
package dev.basil.engine.read;

import org.jspecify.annotations.NullMarked;
