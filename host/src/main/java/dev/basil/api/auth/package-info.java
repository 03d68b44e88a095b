/**
 * Authentication: identifies the caller of a request, and serves the routes that issue tokens. Gates and access rules
 * decide what the caller may then do.
 */
@NullMarked
package dev.basil.api.auth;

import org.jspecify.annotations.NullMarked;
