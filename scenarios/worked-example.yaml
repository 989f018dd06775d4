# The paper's motivating example, rebuilt from its text: an instance file for the solve command.
# Serving the most clients from the femtocaches (4) can leave 2 MBS channels; the optimum is 1.
femtocaches:
  c1: {has: [f1, f4, f6], covers: [u1, u2, u3, u4]}
  c2: {has: [f2, f3, f5], covers: [u3, u4, u5, u6]}
clients:
  u1: {wants: f6, has: [f1]}
  u2: {wants: f1, has: [f2, f6]}
  u3: {wants: f1, has: [f2]}
  u4: {wants: f2, has: [f1]}
  u5: {wants: f2, has: [f1]}
  u6: {wants: f3, has: [f4]}
