/**
 * Puts the parts together into a running host.
 * {@link dev.basil.server.Dispatcher} is the path that every request takes.
 */
@NullMarked
package dev.basil.server;

import org.jspecify.annotations.NullMarked;
