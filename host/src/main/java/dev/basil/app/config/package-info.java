/**
 * Reads all of {@code basil.yaml}. Only the code that assembles the server sees the full configuration; every other
 * class is handed just the settings that it needs.
 */
@NullMarked
package dev.basil.app.config;

import org.jspecify.annotations.NullMarked;
