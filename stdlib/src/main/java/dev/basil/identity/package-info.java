/**
 * Who callers are and what admins have given them: accounts, tokens and keys, stored permissions and grants.
 */
@NullMarked
package dev.basil.identity;

import org.jspecify.annotations.NullMarked;
