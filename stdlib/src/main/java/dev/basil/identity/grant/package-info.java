/**
 * What admins decide while a site runs: stored permissions, which narrow what the code allows, and grants within a scope.
 */
@NullMarked
package dev.basil.identity.grant;

import org.jspecify.annotations.NullMarked;
