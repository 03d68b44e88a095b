/**
 * Reads {@code basil.yaml} into one immutable value.
 * A mistake in the file is reported with its line and the nearest valid name.
 */
@NullMarked
package dev.basil.platform.config;

import org.jspecify.annotations.NullMarked;
