/**
 * Reads {@code basil.yaml} whole. Only the assembly of the server sees all of it; every other class is handed the
 * settings that it needs.
 */
@NullMarked
package dev.basil.app.config;

import org.jspecify.annotations.NullMarked;
