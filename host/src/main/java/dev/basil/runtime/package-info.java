/**
 * Loads a site and runs its JavaScript, and lets features attach themselves to a server.
 */
@NullMarked
package dev.basil.runtime;

import org.jspecify.annotations.NullMarked;
