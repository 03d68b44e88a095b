/**
 * The interface by which a feature adds routes, tables, settings, and start and stop steps to a server.
 */
@NullMarked
package dev.basil.runtime.feature;

import org.jspecify.annotations.NullMarked;
