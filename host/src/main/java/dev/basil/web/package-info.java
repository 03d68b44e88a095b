/**
 * HTTP without any one protocol: the server, TLS, routing, rate limits and static files.
 */
@NullMarked
package dev.basil.web;

import org.jspecify.annotations.NullMarked;
