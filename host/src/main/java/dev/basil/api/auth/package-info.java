/**
 * Who is calling: the tokens on requests, and the routes that hand them out.
 * What a caller may then do is decided by gates and rules.
 */
@NullMarked
package dev.basil.api.auth;

import org.jspecify.annotations.NullMarked;
