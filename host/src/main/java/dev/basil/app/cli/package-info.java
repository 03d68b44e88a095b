/**
 * The {@code basil} command.
 * A failure is one line on standard error and a non-zero exit.
 */
@NullMarked
package dev.basil.app.cli;

import org.jspecify.annotations.NullMarked;
