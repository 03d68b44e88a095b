/**
 * Assembles the parts into a running server. Requests pass through {@link dev.basil.app.server.RequestLifecycle} and
 * then {@link dev.basil.app.server.Dispatcher}.
 */
@NullMarked
package dev.basil.app.server;

import org.jspecify.annotations.NullMarked;
