/**
 * Accounts, passwords, sign-ins, and the tokens and API keys that identify a caller. Their data is stored in Basil's
 * own tables, which are never served as resources.
 */
@NullMarked
package dev.basil.identity.account;

import org.jspecify.annotations.NullMarked;
