/**
 * Puts the parts together into a running host.
 * {@link dev.basil.app.server.Dispatcher} is the path that every request takes.
 */
@NullMarked
package dev.basil.app.server;

import org.jspecify.annotations.NullMarked;
