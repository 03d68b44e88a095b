/** The HTTP layer that all API protocols share: the server, TLS, routing, rate limits and static files. */
@NullMarked
package dev.basil.web;

import org.jspecify.annotations.NullMarked;
