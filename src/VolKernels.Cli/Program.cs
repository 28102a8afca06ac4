Console.WriteLine(VolKernels.InstructionSet.Name);
