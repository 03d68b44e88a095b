/**
 * Accounts, their passwords and sign-ins, and the tokens that stand for a caller.
 * They live in Basil's own tables, which no door serves.
 */
@NullMarked
package dev.basil.identity.account;

import org.jspecify.annotations.NullMarked;
