% expect: optimum 17
% The second vehicle cannot even carry the reserve, so it stays at home.
int: n=5; set of int: N=1..n; set of int: V=1..2;
array[N] of int: q=[0,1,2,3,1];
array[V] of int: Q=[20,1];
array[V,N,N] of var 0..1: x;
array[V,N,N] of var 0..20: f;
constraint forall(v in V,i in N)(x[v,i,i]=0 /\ sum(j in N)(x[v,i,j])=sum(j in N)(x[v,j,i]));
constraint forall(i in 2..n)(sum(v in V,j in N)(x[v,i,j])=1);
constraint forall(v in V)(sum(j in N)(x[v,1,j])<=1);
constraint forall(v in V,i in 2..n)(f[v,i,1] >= 2*x[v,i,1]); % a reserve stays on board
constraint forall(v in V,i,j in N)(f[v,i,j] <= Q[v]*x[v,i,j]);
constraint forall(v in V,i in 2..n)(sum(j in N)(f[v,j,i])-sum(j in N)(f[v,i,j])=q[i]*sum(j in N)(x[v,j,i]));
solve minimize sum(v in V,i,j in N)((i*j mod 7+1)*x[v,i,j]);
