/**
 * Routing: routes, their access gates and rate limits, and the call that a handler receives. Scripts, resources and
 * Basil's built-in endpoints are all served through these types.
 */
@NullMarked
package dev.basil.web.route;

import org.jspecify.annotations.NullMarked;
