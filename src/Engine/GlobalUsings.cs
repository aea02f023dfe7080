global using Float8 = System.Runtime.Intrinsics.Vector256<float>;
