/**
 * The background threads that Basil starts.
 * All are named daemons, and none dies of one failed run.
 */
@NullMarked
package dev.basil.util.concurrent;

import org.jspecify.annotations.NullMarked;
