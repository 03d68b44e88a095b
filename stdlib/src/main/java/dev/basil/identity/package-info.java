/** Identifies callers and stores their access rights: accounts, tokens, API keys, stored permissions and grants. */
@NullMarked
package dev.basil.identity;

import org.jspecify.annotations.NullMarked;
