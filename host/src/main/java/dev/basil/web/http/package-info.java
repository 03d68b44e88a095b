/**
 * Requests and responses as values, and the Undertow server that carries them.
 * No other package sees an Undertow type.
 */
@NullMarked
package dev.basil.web.http;

import org.jspecify.annotations.NullMarked;
