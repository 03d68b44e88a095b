/**
 * The write path: validates rows, runs their hooks, stores them with their children, and checks the rules on the
 * result. {@link dev.basil.engine.write.RowWriter} is the entry point.
 */
@NullMarked
package dev.basil.engine.write;

import org.jspecify.annotations.NullMarked;
