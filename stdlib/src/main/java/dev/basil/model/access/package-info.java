/**
 * Callers and the rules that control their access. Gates admit or refuse a caller outright, while policies, field rules
 * and stored permissions hold conditions on rows and fields.
 */
@NullMarked
package dev.basil.model.access;

import org.jspecify.annotations.NullMarked;
