"""Small linear systems in compiled code, which may not allocate as LAPACK's wrappers do."""

from acs.jit.compiling import rare_kernel
from acs.jit.records import Array


@rare_kernel
def solve_in_place(matrix: Array, vector: Array) -> None:
    """Gauss-Jordan elimination with partial pivoting. The solution replaces `vector`, and `matrix` is spoilt."""
    size = len(vector)
    for column in range(size):
        pivot = column
        for row in range(column + 1, size):
            if abs(matrix[row, column]) > abs(matrix[pivot, column]):
                pivot = row
        vector[column], vector[pivot] = vector[pivot], vector[column]
        for other in range(column, size):
            matrix[column, other], matrix[pivot, other] = matrix[pivot, other], matrix[column, other]
        for row in range(size):
            if row != column and matrix[row, column] != 0.0:
                factor = matrix[row, column] / matrix[column, column]
                vector[row] -= factor * vector[column]
                for other in range(column, size):
                    matrix[row, other] -= factor * matrix[column, other]
    for row in range(size):
        vector[row] /= matrix[row, row]
