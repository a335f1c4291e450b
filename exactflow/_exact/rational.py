"""gmpy2's numbers. gmpy2 ships no types, so `rational.pyi` gives them, to our users too."""

from gmpy2 import gcd, lcm, mpq, mpz

__all__ = ["gcd", "lcm", "mpq", "mpz"]
