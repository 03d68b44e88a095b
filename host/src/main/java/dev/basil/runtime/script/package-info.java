/**
 * The script runtime: GraalJS contexts in a pool, and the Java half of the {@code basil} module.
 * No other package sees a GraalJS type.
 */
@NullMarked
package dev.basil.runtime.script;

import org.jspecify.annotations.NullMarked;
