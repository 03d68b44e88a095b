/**
 * The immutable records that {@code basil.yaml} is read into, and the classes that read its values. A mistake in the
 * file is reported with its line and the nearest valid name.
 */
@NullMarked
package dev.basil.platform.config;

import org.jspecify.annotations.NullMarked;
