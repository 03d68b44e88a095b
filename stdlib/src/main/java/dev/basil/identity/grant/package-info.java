/**
 * Access rules that admins change while a site runs. Stored permissions narrow what the site's code allows, and grants
 * give a user permissions within a scope.
 */
@NullMarked
package dev.basil.identity.grant;

import org.jspecify.annotations.NullMarked;
